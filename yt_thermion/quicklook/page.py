"""A sheet's page: its title above, and below it a line that names the model."""

import textwrap

from matplotlib.figure import Figure

_LETTERS_PER_INCH, _LINE_INCHES, _MOST_LINES = 13.5, 0.16, 3


def new_page(wide: float, tall: float, title: str, caption: str) -> tuple[Figure, float]:
    """The figure, and the inches that the caption adds at its foot. Neither text is read as mathematics."""
    lines = textwrap.wrap(
        caption,
        int(_LETTERS_PER_INCH * wide),
        max_lines=_MOST_LINES,
        placeholder=" … (all in the PNG's metadata)",
        break_on_hyphens=False,
    )
    foot = 0.1 + _LINE_INCHES * len(lines)
    figure = Figure(figsize=(wide, tall + foot))
    figure.suptitle(title, y=1 - 0.14 / (tall + foot), parse_math=False)
    style = {"ha": "center", "va": "bottom", "fontsize": 9, "color": "0.25", "parse_math": False}
    figure.text(0.5, 0.08 / (tall + foot), "\n".join(lines), style)
    return figure, foot
