"""A blank figure, with its title at the top and a caption that names the model at the bottom."""

import textwrap

from matplotlib.figure import Figure

_LETTERS_PER_INCH, _LINE_INCHES, _MOST_LINES = 13.5, 0.16, 3


def new_figure(width: float, height: float, title: str, caption: str) -> tuple[Figure, float]:
    """Returns the figure and the caption's height in inches. Neither text is parsed as mathematics."""
    lines = textwrap.wrap(
        caption,
        int(_LETTERS_PER_INCH * width),
        max_lines=_MOST_LINES,
        placeholder=" … (all in the PNG's metadata)",
        break_on_hyphens=False,
    )
    foot = 0.1 + _LINE_INCHES * len(lines)
    figure = Figure(figsize=(width, height + foot))
    figure.suptitle(title, y=1 - 0.14 / (height + foot), parse_math=False)
    style = {"ha": "center", "va": "bottom", "fontsize": 9, "color": "0.25", "parse_math": False}
    figure.text(0.5, 0.08 / (height + foot), "\n".join(lines), style)
    return figure, foot
