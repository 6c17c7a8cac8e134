"""The radiation and cosmic rays that ionize a disk or a cloud from outside."""

import os
from dataclasses import dataclass
from typing import Any, Literal

from yt_thermion.errors import ArgumentValueError, hint
from yt_thermion.model.keywords import DISK_ONLY, DISK_OR_CLOUD, checked
from yt_thermion.model.parameters import Parameters
from yt_thermion.model.reading import ModelFile

POTASSIUM_40 = 5.5e-23  # the ionization rate by its decay, in 1/s

_DISK_DEFAULTS = {
    "xray_luminosity": (1e30, "erg/s"),
    "xray_energy": (3, "keV"),
    "uv_luminosity": (1e30, "erg/s"),
    "inner_column": 0,
    "star": None,
    "axis": "z",
    "distance": None,
}


class _DefaultOfKind:
    """Stands for a default that a disk has and a cloud lacks. No instance of `Irradiation` keeps it."""

    def __repr__(self) -> str:
        return "<by kind>"


_BY_KIND: Any = _DefaultOfKind()


@dataclass(frozen=True, eq=False, repr=False)
class Irradiation(Parameters):
    r"""The cosmic rays, X-rays and ultraviolet that reach each cell through the gas, for `add_fields`.

    Make one with `Irradiation.disk` or `Irradiation.cloud`. It replaces the model's ionization rate with

    .. math:: \zeta = \langle \zeta_\mathrm{CR}(\Sigma) \rangle + \sum \zeta_X(\Sigma) + \zeta_\mathrm{rad},

    per hydrogen nucleus. :math:`\Sigma` is the surface density from the cell to the outside along one
    direction. The cosmic rays' rate :math:`\zeta_\mathrm{CR}` is averaged over the directions, the X-rays'
    rate :math:`\zeta_X` is summed over a disk's two faces, and :math:`\zeta_\mathrm{rad}` is
    `radioactivity`. In the full chemistry, ultraviolet also ionizes carbon, sulphur and silicon.

    It is frozen, hashable and picklable, and `dataclasses.replace` makes a changed copy. The keywords
    from `xray_luminosity` to `distance` are for a disk only.

    Parameters
    ----------
    kind : {"disk", "cloud"}
        A disk has a star, and is irradiated through its two faces. A cloud is irradiated from every side.
    cosmic_rays : {"low", "high"}, float, quantity or None, default "low"
        A spectrum of `cosmic_ray_rate`, or the rate ζ₀ of ζ₀ exp(-Σ/96 g/cm²), or None for no cosmic rays.
        A bare number is in 1/s. A disk paper's 1e-17/s per H₂ through each face is ζ₀ = 1e-17 here.
    radioactivity : float or quantity, default 5.5e-23
        A rate that is added everywhere. A bare number is in 1/s, and the default is that of ⁴⁰K.
    uv_field : float, default 0
        The external ultraviolet field, in units of Draine's field.
    uv_depth : quantity or None, default (0.03, "g/cm**2")
        The surface density at which the photoionized layer ends: the `depth` of `photoionization`.
    dust_extinction : float or quantity, optional
        The visual extinction A_V in magnitudes per g/cm² of gas. By default it follows the model's grains.
    outer_column : quantity, default 0
        The surface density of gas beyond the domain, which is added to every outward column.
    xray_luminosity : quantity, default (1e30, "erg/s")
        The star's X-ray luminosity.
    xray_energy : quantity, default (3, "keV")
        The temperature of the star's X-ray plasma, which is 3 or 5 keV.
    uv_luminosity : quantity, default (1e30, "erg/s")
        The star's luminosity from 6 to 13.6 eV.
    inner_column : quantity, default 0
        The surface density of gas between the star and the domain. It dims only the star's ultraviolet.
    star : position, optional
        The star's position, in any form that `add_columns` takes. By default it is the star in the
        run's files, or else the origin of curvilinear coordinates.
    axis : {"x", "y", "z"}, default "z"
        The disk's axis.
    distance : quantity, optional
        The distance from the star to every cell of a shearing box. It takes the place of `star`.
    mirror : tuple of str, optional
        The domain's edges that are planes of symmetry, such as ``("z-", "theta+")``, or ``()`` for none.
        The column through one is the column to it plus the whole column. By default they are taken from
        the run's files, and a disk's midplane is found from its star.

    Raises
    ------
    ValueError
        If a value is out of range or has the wrong unit, if a cloud is given a disk's keyword, if both
        `star` and `distance` are given, or if `mirror` names both ends of an axis.
    TypeError
        If a quantity does not hold real numbers.

    See Also
    --------
    add_fields, cosmic_ray_rate, xray_rate, photoionization

    References
    ----------
    Padovani, Ivlev, Galli & Caselli 2018, A&A 614, A111.

    Umebayashi & Nakano 1981, PASJ 33, 617.

    Igea & Glassgold 1999, ApJ 518, 848.

    Bai & Goodman 2009, ApJ 701, 737.

    Draine 1978, ApJS 36, 595.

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
        """Irradiate a disk with a star's X-rays and ultraviolet, and with cosmic rays through its two faces.

        Parameters
        ----------
        **keywords
            Any keywords of `Irradiation` except `kind`.

        Returns
        -------
        Irradiation

        Examples
        --------
        >>> Irradiation.disk(distance=(5, "au")).axis
        'z'
        """
        return cls("disk", **keywords)

    @classmethod
    def cloud(cls, **keywords: Any) -> "Irradiation":
        """Irradiate a cloud from every side, with cosmic rays and any `uv_field`. It has no star.

        Parameters
        ----------
        **keywords
            Any keywords of `Irradiation` except `kind` and those that are for a disk only.

        Returns
        -------
        Irradiation

        Examples
        --------
        >>> Irradiation.cloud(cosmic_rays="high", uv_field=1)
        Irradiation.cloud(cosmic_rays='high', uv_field=1.0)
        """
        return cls("cloud", **keywords)

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Irradiation":
        """Read the irradiation from a model's file. Loading runs no code.

        Parameters
        ----------
        path : str or path
            Any file that `Model.load` reads.

        Returns
        -------
        Irradiation

        Raises
        ------
        OSError
            If the file cannot be read.
        ValueError
            If it is not TOML, has an unknown key or a newer format, or has a bad irradiation or none.

        See Also
        --------
        Model.save, Model.load
        """
        irradiation = ModelFile(path).irradiation(Irradiation)
        if irradiation is None:
            raise ValueError(f"{path} has no [irradiation]. Write one with model.save(path, irradiation).")
        return irradiation

    def __post_init__(self) -> None:
        values = checked(DISK_OR_CLOUD, vars(self))
        given = {name: value for name in DISK_ONLY if (value := getattr(self, name)) is not _BY_KIND}
        self._store(values | (_disk_values(given) if values["kind"] == "disk" else _cloud_values(given)))

    def __getstate__(self) -> dict[str, Any]:
        """Leave out an unset `mirror`, so that releases without it can open the pickle and the file."""
        arguments = super().__getstate__()
        if self.mirror is None:
            del arguments["mirror"]
        return arguments

    def __repr__(self) -> str:
        defaults = Irradiation(self.kind)._arguments
        changed = (f"{name}={value!r}" for name, value in self._arguments.items() if value != defaults[name])
        return f"Irradiation.{self.kind}({', '.join(changed)})"


def check_star_or_distance(given: dict[str, Any]) -> None:
    if given.get("star") is not None and given.get("distance") is not None:
        raise ArgumentValueError(
            "Pass star or distance, not both: distance takes the star's place in a shearing box.",
            "distance",
            "star",
        )


def _disk_values(given: dict[str, Any]) -> dict[str, Any]:
    check_star_or_distance(given)
    return checked(DISK_ONLY, _DISK_DEFAULTS | given)


def _cloud_values(given: dict[str, Any]) -> dict[str, Any]:
    """A cloud has None for each of a disk's keywords."""
    for name, value in given.items():
        if value is not None:
            disk = hint("use Irradiation.disk", "pass --irradiation disk", 'write kind = "disk"')
            raise ArgumentValueError(
                f"{name} belongs to a disk, since a cloud has no star. Leave it out, or {disk}.", name
            )
    return dict.fromkeys(DISK_ONLY)
