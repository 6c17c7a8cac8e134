"""Which fields the figures show, and which of them share a row of profiles."""

from typing import NamedTuple

from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.fields.add_uncertainty import CONFIDENCE
from yt_thermion.fields.orbits import GROWTH_RATE
from yt_thermion.physics.mri import FASTEST
from yt_thermion.profiles.rings import THRESHOLD
from yt_thermion.quicklook.carriers import CHARGED_GRAINS, SHARES
from yt_thermion.quicklook.view import DENSITY
from yt_thermion.tables.outputs import RESISTIVITIES, UNCERTAIN

ELECTRONS = ("gas", "electron_fraction")

_TEMPERATURE = ("gas", "thermion_temperature")


class Group(NamedTuple):
    fields: list[FieldKey]
    in_slices: list[FieldKey]
    title: str = ""  # empty for a single field, which uses its own label
    limits: tuple[float, float] | None = None  # of a linear scale; by default they follow the values
    critical: float | None = None  # a value that gets a line
    reversed: tuple[FieldKey, ...] = ()  # those whose sign is reversed in a profile


def shown_bins(count: int) -> list[int]:
    return sorted({0, count // 2, count - 1})


def _among(fields: list[FieldKey], *names: str, title: str = "") -> Group:
    found = [field for field in fields if field[1] in names]
    return Group(found, found, title)


def _elsasser(fields: list[FieldKey]) -> Group:
    names = ("elsasser_ohm", "elsasser_hall", "elsasser_ad")
    return _among(fields, *names, title=r"$\Lambda = v_\mathrm{A}^2 t/|\eta|$")._replace(critical=1)


def _not_empty(*groups: Group) -> list[Group]:
    return [group for group in groups if group.fields]


def field_groups(fields: list[FieldKey], bins: int, has_own_rate: bool) -> list[Group]:
    ions = [one for one in fields if one[1].endswith("_ion_abundance") and one[1] != "total_ion_abundance"]
    charges = [("gas", f"grain_charge_{k}") for k in shown_bins(bins)]
    etas = r"$|\eta|$ (cm$^2$ s$^{-1}$), dashed where $\eta < 0$"
    return _not_empty(
        Group([_TEMPERATURE], [_TEMPERATURE]),
        _among(fields if has_own_rate else [], "thermion_ionization_rate"),
        Group([ELECTRONS, *ions, *_among(fields, *CHARGED_GRAINS).fields], [ELECTRONS], "Abundance"),
        Group(charges, charges[-1:], "$-Z$, dashed where $Z > 0$", reversed=tuple(charges)),
        Group(_among(fields, *SHARES).fields, [], r"Share of the Pedersen conductivity", (0, 1)),
        _among(fields, *RESISTIVITIES, title=etas),
        _elsasser(fields),
    )


def diagnostic_groups(fields: list[FieldKey]) -> list[Group]:
    return _not_empty(
        _elsasser(fields),
        _among(fields, "ohmic_heating", "ambipolar_heating", title="Heating (erg cm$^{-3}$ s$^{-1}$)"),
        _among(fields, "hall_drift_speed", "ambipolar_drift_speed", title="Drift (cm s$^{-1}$)"),
    )


def midplane_groups(fields: list[FieldKey]) -> list[Group]:
    return _not_empty(
        _among(fields, GROWTH_RATE)._replace(limits=(0, FASTEST), critical=THRESHOLD),
        _elsasser(fields),
        _among(fields, *RESISTIVITIES, title="$|\\eta|$ (cm$^2$ s$^{-1}$),\ndashed where $\\eta < 0$"),
        *(
            _among(fields, name)
            for name in (ELECTRONS[1], DENSITY[1], _TEMPERATURE[1], "thermion_ionization_rate")
        ),
    )


def band_of(field: FieldKey) -> list[FieldKey]:
    """The fields at the two ends of a field's range over an ensemble."""
    return [(field[0], f"{field[1]}_{level}") for level in ("low", "high")]


def uncertainty_fields(added: list[FieldKey]) -> list[FieldKey]:
    wanted = [*(end for name in UNCERTAIN for end in band_of(("gas", name))), ("gas", CONFIDENCE)]
    return [field for field in wanted if field in added]


def all_in(groups: list[Group]) -> list[FieldKey]:
    return [field for group in groups for field in group.fields]


def sliced_in(groups: list[Group]) -> list[FieldKey]:
    return [field for group in groups for field in group.in_slices]
