"""The keyword `mirror`, which names the edges of a domain that are planes of symmetry."""

from collections.abc import Collection, Mapping
from typing import Any

from yt_thermion.errors import ArgumentValueError, hint

_AXES = ("x", "y", "z", "r", "theta", "phi")
_EDGES = [axis + end for axis in _AXES for end in "-+"]


def mirror_keyword(*edges: str) -> str:
    """Spell the keyword and its edges for a message, as `errors.keyword` spells other keywords.

    >>> mirror_keyword("z-"), mirror_keyword("x-", "z-"), mirror_keyword()
    ('mirror=("z-",)', 'mirror=("x-", "z-")', 'mirror=()')
    """
    quoted = ", ".join(f'"{edge}"' for edge in edges)
    return hint(
        f"mirror=({quoted}{',' * (len(edges) == 1)})",
        f"--mirror {','.join(edges) or 'none'}",
        f"mirror = [{quoted}]",
    )


def mirrored_edges(given: Any, name: str) -> tuple[str, ...]:
    """Return the edges in a fixed order, so that the same edges always compare equal.

    >>> mirrored_edges(["theta+", "z-"], "mirror"), mirrored_edges("x-, y-", "mirror")
    (('z-', 'theta+'), ('x-', 'y-'))
    """
    words = (given.replace(",", " ").split() or [""]) if isinstance(given, str) else given
    is_listed = isinstance(words, Collection) and not isinstance(words, bytes | Mapping)
    edges = {str(word).strip().lower().replace("−", "-") for word in words} if is_listed else {""}
    if not edges <= set(_EDGES):
        raise ArgumentValueError(
            f'{name} must name edges, such as "z-" or "theta+": one of {", ".join(_AXES)}, followed by - for '
            f"its lower end or + for its upper; got {given!r:.60}. For none, pass {mirror_keyword()}.",
            name,
        )
    for axis in _AXES:
        if {f"{axis}-", f"{axis}+"} <= edges:
            raise ArgumentValueError(
                f"{name} names both ends of {axis}, so the column between them would be infinite. "
                "Name only the plane of symmetry.",
                name,
            )
    return tuple(edge for edge in _EDGES if edge in edges)
