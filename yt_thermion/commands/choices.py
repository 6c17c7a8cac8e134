"""The model and the irradiation that the flags describe. Each flag changes its own value in any --model."""

import argparse
from dataclasses import replace
from typing import Any

from yt_thermion.commands.flags import given, is_constant
from yt_thermion.errors import AssumptionWarning, flag_of, warn
from yt_thermion.model import Grains, Irradiation, Model
from yt_thermion.model.grains import law_of
from yt_thermion.model.irradiation import OF_A_DISK
from yt_thermion.model.reading import Stored, read


def _grains(flags: argparse.Namespace, grains: Grains) -> Grains:
    if not (sizes := given(flags, "a_min", "a_max", "slope", "bins")):
        return grains
    if (law := law_of(grains)) is None:
        raise ValueError(
            f"{flag_of(next(iter(sizes)))} is for a power law, and {flags.model} lists its grains. "
            "Leave the flag out, or edit the file."
        )
    return Grains.power_law(**law | sizes, bulk_density=grains.bulk_density, mantle=grains.mantle)


def _model(flags: argparse.Namespace, stored: Stored) -> Model | None:
    changes = given(flags, "thermal", "evaporation", "dust_to_gas")
    if is_constant(flags.ionization_rate):
        changes["ionization_rate"] = flags.ionization_rate
    if flags.species is not None:
        changes["species"] = () if flags.species == "none" else [x.strip() for x in flags.species.split(",")]
    if (grains := _grains(flags, stored.model.grains)) is not stored.model.grains:
        changes["grains"] = grains
    if flags.full and stored.model.chemistry != "full":
        changes = (
            {"chemistry": "full"} | ({} if "evaporation" in stored.keys else {"evaporation": True}) | changes
        )
        if kept := [key for key in ("species", "evaporation") if key in stored.keys and key not in changes]:
            warn(
                f"--full changes the chemistry alone, and {flags.model} still sets {' and '.join(kept)}. "
                "For the full chemistry's own, take them out of the file.",
                AssumptionWarning,
            )
    return replace(stored.model, **changes) if changes or flags.model else None


def _irradiation(
    flags: argparse.Namespace, stored: Irradiation | None, sets_the_rate: bool
) -> Irradiation | None:
    kind: Any = flags.irradiation or (stored and stored.kind)
    of_a_disk = given(flags, "star", "star_mass", "disk_axis", "xray_luminosity", "uv_luminosity")
    changes = given(flags, "cosmic_rays", "uv_field", "mirror") | of_a_disk
    if stray := {None: changes, "cloud": of_a_disk}.get(kind):
        name = next(iter(stray))
        kinds = "disk" if name in of_a_disk else "disk or --irradiation cloud"
        raise ValueError(f"{flag_of(name)} needs --irradiation {kinds}. Pass that, or leave it out.")
    if kind is None:
        return None
    for name in given(flags, "ionization_rate", "column") if sets_the_rate else ():
        source = "--irradiation" if flags.irradiation else f"The [irradiation] in {flags.model}"
        raise ValueError(
            f"{source} and {flag_of(name)} both set the ionization rate. Leave one out; "
            "--cosmic-rays sets the irradiation's."
        )
    changes.pop("star_mass", None)
    if "disk_axis" in changes:
        changes["axis"] = changes.pop("disk_axis")
    if "mirror" in changes:  # the flag may be repeated
        edges = ",".join(changes["mirror"])
        changes["mirror"] = () if edges.strip().lower() == "none" else edges
    if flags.cosmic_rays == "none":
        changes["cosmic_rays"] = None
    if stored is None:
        return Irradiation(kind, **changes)
    if stored.kind != kind:
        default = Irradiation(kind)
        changes = {"kind": kind, **{name: getattr(default, name) for name in OF_A_DISK}, **changes}
    return replace(stored, **changes)


def chosen(
    flags: argparse.Namespace, irradiation_sets_the_rate: bool = True
) -> tuple[Model | None, Irradiation | None]:
    """The model is None where nothing chose one."""
    stored = read(flags.model) if flags.model else Stored(Model())
    return _model(flags, stored), _irradiation(flags, stored.irradiation, irradiation_sets_the_rate)
