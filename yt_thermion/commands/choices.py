"""The model and the irradiation that the flags describe. Each flag overrides one value of any --model."""

import argparse
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from yt_thermion.commands.flags import given, given_keywords, is_constant
from yt_thermion.errors import AssumptionWarning, flag_of, warn
from yt_thermion.model import Grains, Irradiation, Model
from yt_thermion.model.grains import law_of
from yt_thermion.model.keywords import DISK_ONLY, GRAIN_MATERIAL, IRRADIATION, MODEL, POWER_LAW
from yt_thermion.model.processes import PROCESSES
from yt_thermion.model.reading import ModelFile


def _grains(flags: argparse.Namespace, stored: Grains) -> Grains:
    material = {name: getattr(stored, name) for name in GRAIN_MATERIAL} | given_keywords(
        flags, GRAIN_MATERIAL
    )
    sizes = given_keywords(flags, POWER_LAW)
    if law := law_of(stored):
        return Grains.power_law(**law | sizes | material)
    if sizes:
        raise ValueError(
            f"{flag_of(next(iter(sizes)))} is for a power law, and {flags.model} lists its grains. "
            "Leave the flag out, or edit the file."
        )
    return replace(stored, **material)


def _model(flags: argparse.Namespace, stored: Model, keys_in_file: Collection[str]) -> Model | None:
    changes = given_keywords(flags, MODEL)
    if is_constant(flags.ionization_rate):
        changes["ionization_rate"] = flags.ionization_rate
    if "species" in changes:
        changes["species"] = () if flags.species == "none" else [x.strip() for x in flags.species.split(",")]
    if given_keywords(flags, POWER_LAW | GRAIN_MATERIAL):
        changes["grains"] = _grains(flags, stored.grains)
    if flags.full and PROCESSES[stored.chemistry] is not (full := PROCESSES["full"]):
        defaults = {"species": full.species, **full.defaults}
        kept = [key for key in defaults if key in keys_in_file and key not in (*changes, "chemistry")]
        if kept:
            warn(
                f"--full changes only the chemistry, and {flags.model} still sets {' and '.join(kept)}. "
                "To get the full chemistry's defaults, remove those keys from the file.",
                AssumptionWarning,
            )
        # The file's species are passed as a plain tuple, so that the model does not repeat that warning.
        changes = defaults | {key: stored._arguments[key] for key in kept} | changes
    return replace(stored, **changes) if changes or flags.model else None


def _check_kind(flags: argparse.Namespace, kind: str | None) -> None:
    """Refuse a flag that this kind of irradiation, or the lack of any, would ignore."""
    for name, one in IRRADIATION.items():
        kinds = ("disk",) if name in DISK_ONLY else ("disk", "cloud")
        if one.flag and kind not in kinds and given(flags, one.flag.name or name):
            needed = " or ".join(f"--irradiation {word}" for word in kinds)
            raise ValueError(f"{flag_of(one.flag.name or name)} needs {needed}. Pass that, or leave it out.")
    for name in given(flags, "star_mass", "rotation") if kind != "disk" else ():
        raise ValueError(f"{flag_of(name)} needs --irradiation disk. Pass that, or leave it out.")


def _irradiation(
    flags: argparse.Namespace, stored: Irradiation | None, sets_the_rate: bool
) -> Irradiation | None:
    kind: Any = flags.irradiation or (stored and stored.kind)
    _check_kind(flags, kind)
    if kind is None:
        return None
    for name in given(flags, "ionization_rate", "column") if sets_the_rate else ():
        source = "--irradiation" if flags.irradiation else f"The [irradiation] in {flags.model}"
        raise ValueError(
            f"{source} and {flag_of(name)} both set the ionization rate. Leave one out; "
            "--cosmic-rays sets the irradiation's rate."
        )
    changes = given_keywords(flags, IRRADIATION)
    if "mirror" in changes:  # the flag may be repeated
        edges = ",".join(changes["mirror"])
        changes["mirror"] = () if edges.strip().lower() == "none" else edges
    if stored is None:
        return Irradiation(**changes)
    if stored.kind != kind:
        default = Irradiation(kind)
        changes = {name: getattr(default, name) for name in DISK_ONLY} | changes
    return replace(stored, **changes)


def chosen(
    flags: argparse.Namespace, irradiation_sets_the_rate: bool = True
) -> tuple[Model | None, Irradiation | None]:
    """Return the model and the irradiation. Each is None if neither a flag nor a file chose it."""
    file = ModelFile(flags.model) if flags.model else None
    irradiation = file.irradiation(Irradiation) if file else None
    model = _model(flags, file.model(Model), file.table) if file else _model(flags, Model(), ())
    return model, _irradiation(flags, irradiation, irradiation_sets_the_rate)
