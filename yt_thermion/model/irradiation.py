"""What ionizes a disk or a cloud from outside."""

import math
import numbers
import os
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from yt_thermion.errors import ArgumentValueError, AssumptionWarning, hint, keyword
from yt_thermion.limits import LARGEST_IONIZATION_RATE
from yt_thermion.model.parameters import Parameters, frozen
from yt_thermion.model.position import plain_position
from yt_thermion.quantities import LENGTH, NUMBER, RATE, SURFACE_DENSITY, Kind, scalar

LUMINOSITY = Kind("erg/s", "a luminosity", '(1e30, "erg/s")')
DISTANCE = LENGTH._replace(example='(1, "au")')
UV_FIELD = NUMBER._replace(description="a pure number, in units of Draine's field", example="1")
DEPTH = SURFACE_DENSITY._replace(example='(0.03, "g/cm**2")')
POTASSIUM_40 = 5.5e-23  # 1/s

_PLASMA_ENERGY = Kind("keV", "an energy", '(3, "keV")')
_EXTINCTION = Kind("cm**2/g", "magnitudes per g/cm²", "228", bare=True)
_AXES = ("x", "y", "z", "r", "theta", "phi")
_EDGES = [axis + end for axis in _AXES for end in "-+"]
OF_A_DISK = {
    "xray_luminosity": (1e30, "erg/s"),
    "xray_energy": (3, "keV"),
    "uv_luminosity": (1e30, "erg/s"),
    "inner_column": 0,
    "star": None,
    "axis": "z",
    "distance": None,
}


class _ByKind:
    def __repr__(self) -> str:
        return "<by kind>"


_BY_KIND: Any = _ByKind()


def plasma_kev(energy: Any, name: str) -> int:
    given = scalar(energy, name, _PLASMA_ENERGY)
    for kev in (3, 5):
        if math.isclose(given, kev, rel_tol=1e-3):
            return kev
    hotter = hint('(5, "keV")', "'5 keV'", '"5 keV"')
    raise ArgumentValueError(
        f"The X-rays are fitted at two plasma temperatures only; got {given:g} keV. "
        f"{hint('Pass', 'Pass', 'Write')} {keyword(name, (3, 'keV'))} or {hotter}.",
        name,
    )


def _amount(value: Any, name: str, kind: Kind, most: float = math.inf) -> Any:
    """Nothing needs no unit."""
    is_nothing = value is None or (isinstance(value, numbers.Real) and value == 0)
    return frozen(0 if is_nothing else scalar(value, name, kind, least=0, most=most), kind.unit)


def _size_or_none(value: Any, name: str, kind: Kind) -> Any:
    return None if value is None else frozen(scalar(value, name, kind, above=0), kind.unit)


def mirror_keyword(*edges: str) -> str:
    """For a message, as `errors.keyword` spells others.

    >>> mirror_keyword("z-"), mirror_keyword("x-", "z-"), mirror_keyword()
    ('mirror=("z-",)', 'mirror=("x-", "z-")', 'mirror=()')
    """
    quoted = ", ".join(f'"{edge}"' for edge in edges)
    return hint(
        f"mirror=({quoted}{',' * (len(edges) == 1)})",
        f"--mirror {','.join(edges) or 'none'}",
        f"mirror = [{quoted}]",
    )


def _edges(given: Any) -> tuple[str, ...] | None:
    """In one order, so that equal choices compare equal.

    >>> _edges(["theta+", "z-"]), _edges("x-, y-")
    (('z-', 'theta+'), ('x-', 'y-'))
    """
    if given is None:
        return None
    words = (given.replace(",", " ").split() or [""]) if isinstance(given, str) else given
    is_listed = isinstance(words, Collection) and not isinstance(words, bytes | Mapping)
    names = {str(word).strip().lower().replace("−", "-") for word in words} if is_listed else {""}
    if not names <= set(_EDGES):
        raise ArgumentValueError(
            f'mirror must name edges, such as "z-" or "theta+": one of {", ".join(_AXES)}, followed by - for '
            f"its lower end or + for its upper; got {given!r:.60}. For none, pass {mirror_keyword()}.",
            "mirror",
        )
    for axis in _AXES:
        if {f"{axis}-", f"{axis}+"} <= names:
            raise ArgumentValueError(
                f"mirror names both ends of {axis}, between which the column would have no end. "
                "Name only the plane of symmetry.",
                "mirror",
            )
    return tuple(edge for edge in _EDGES if edge in names)


@dataclass(frozen=True, eq=False, repr=False)
class Irradiation(Parameters):
    """The cosmic rays, X-rays and light that reach each cell through the gas, for `add_fields`.

    Make one with `Irradiation.disk` or `Irradiation.cloud`. It is frozen, hashable and picklable, and
    `dataclasses.replace` makes a changed copy. Rates are per hydrogen nucleus.

    Parameters
    ----------
    kind : "disk" or "cloud"
    cosmic_rays : "low", "high", a rate or None
        A spectrum of `cosmic_ray_rate`, or the ζ₀ of ζ₀ exp(-Σ/96 g/cm²). A disk paper's 1e-17 per H₂
        through each face is 1e-17 here too.
    radioactivity : float or quantity
        Added everywhere.
    uv_field : float
        The light from outside, in units of Draine's field.
    uv_depth : quantity or None
        The `depth` of `photoionization`.
    dust_extinction : float, optional
        A_V per g/cm². By default it follows the model's grains.
    outer_column : quantity
        Gas beyond the domain, added to every outward column.
    xray_luminosity, xray_energy : quantity
        A disk's only, as are those below. The star's: by default 1e30 erg/s at 3 keV.
    uv_luminosity : quantity
        The star's, from 6 to 13.6 eV: by default 1e30 erg/s.
    inner_column : quantity
        Gas between the star and the domain. It dims the star's light only.
    star : optional
        Its position, as in `add_columns`.
    axis : "x", "y" or "z"
        The disk's; by default z.
    distance : quantity, optional
        For a shearing box, in place of `star`: the distance of every cell from it.
    mirror : tuple of str, optional
        For both kinds: the domain's edges that are planes of symmetry, such as ``("z-", "theta+")``. The
        column through one is the column to it plus the whole column. By default they are taken from the
        run's files, and a disk's midplane is found from its star. ``()`` says that there are none.

    Examples
    --------
    >>> Irradiation.disk(xray_luminosity=(1e31, "erg/s"), uv_depth=None)
    Irradiation.disk(uv_depth=None, xray_luminosity=(1e+31, 'erg/s'))
    """

    kind: Literal["disk", "cloud"]
    cosmic_rays: Any = "low"
    radioactivity: Any = POTASSIUM_40
    uv_field: float = 0
    uv_depth: Any = (0.03, "g/cm**2")
    dust_extinction: Any = None
    outer_column: Any = 0
    xray_luminosity: Any = _BY_KIND
    xray_energy: Any = _BY_KIND
    uv_luminosity: Any = _BY_KIND
    inner_column: Any = _BY_KIND
    star: Any = _BY_KIND
    axis: Any = _BY_KIND
    distance: Any = _BY_KIND
    mirror: Any = None

    @classmethod
    def disk(cls, **keywords: Any) -> "Irradiation":
        """A star's X-rays and light, and cosmic rays through the disk's two faces."""
        return cls("disk", **keywords)

    @classmethod
    def cloud(cls, **keywords: Any) -> "Irradiation":
        """Cosmic rays and any `uv_field` from every side, and no star."""
        return cls("cloud", **keywords)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Irradiation":
        """Read the irradiation in a model's file; see `Model.load`."""
        from yt_thermion.model.reading import read

        # Doubts about the model's own values are for Model.load to raise.
        with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
            irradiation = read(path).irradiation
        if irradiation is None:
            raise ValueError(f"{path} has no [irradiation]. Write one with model.save(path, irradiation).")
        return irradiation

    def __post_init__(self) -> None:
        if self.kind not in ("disk", "cloud"):
            raise ArgumentValueError(f'kind must be "disk" or "cloud"; got {self.kind!r}.', "kind")
        rays, extinction = self.cosmic_rays, self.dust_extinction
        if isinstance(rays, str) and rays not in ("low", "high"):
            raise ArgumentValueError(
                f'cosmic_rays must be "low", "high", a rate such as 1e-17, or None; got {rays!r}.',
                "cosmic_rays",
            )
        is_rate = rays is not None and not isinstance(rays, str)
        self._settle(
            cosmic_rays=_amount(rays, "cosmic_rays", RATE, LARGEST_IONIZATION_RATE) if is_rate else rays,
            radioactivity=_amount(self.radioactivity, "radioactivity", RATE, LARGEST_IONIZATION_RATE),
            uv_field=float(_amount(self.uv_field, "uv_field", UV_FIELD)),
            uv_depth=_size_or_none(self.uv_depth, "uv_depth", DEPTH),
            dust_extinction=None
            if extinction is None
            else _amount(extinction, "dust_extinction", _EXTINCTION),
            outer_column=_amount(self.outer_column, "outer_column", DEPTH),
            mirror=_edges(self.mirror),
            **self._of_the_star(),
        )

    def __getstate__(self) -> dict[str, Any]:
        """Without an unset `mirror`, so that releases which lack it still open the pickle and the file."""
        arguments = super().__getstate__()
        if self.mirror is None:
            del arguments["mirror"]
        return arguments

    def _of_the_star(self) -> dict[str, Any]:
        given = {name: value for name in OF_A_DISK if (value := getattr(self, name)) is not _BY_KIND}
        if self.kind == "cloud":
            for name, value in given.items():
                if value is not None:
                    disk = hint("use Irradiation.disk", "pass --irradiation disk", 'write kind = "disk"')
                    raise ArgumentValueError(
                        f"{name} belongs to a disk, since a cloud has no star. Leave it out, or {disk}.", name
                    )
            return dict.fromkeys(OF_A_DISK)
        given = OF_A_DISK | given
        if not isinstance(given["axis"], str) or given["axis"] not in ("x", "y", "z"):
            raise ArgumentValueError(f'axis must be "x", "y" or "z"; got {given["axis"]!r}.', "axis")
        if given["star"] is not None and given["distance"] is not None:
            raise ArgumentValueError(
                "Pass star or distance, not both: distance takes the star's place in a shearing box.",
                "distance",
                "star",
            )
        return given | {
            **{name: _amount(given[name], name, LUMINOSITY) for name in ("xray_luminosity", "uv_luminosity")},
            "xray_energy": frozen(plasma_kev(given["xray_energy"], "xray_energy"), "keV"),
            "inner_column": _amount(given["inner_column"], "inner_column", DEPTH),
            "star": None if given["star"] is None else plain_position(given["star"], "star"),
            "distance": _size_or_none(given["distance"], "distance", DISTANCE),
        }

    def __repr__(self) -> str:
        defaults = Irradiation(self.kind)._arguments
        changed = (f"{name}={value!r}" for name, value in self._arguments.items() if value != defaults[name])
        return f"Irradiation.{self.kind}({', '.join(changed)})"
