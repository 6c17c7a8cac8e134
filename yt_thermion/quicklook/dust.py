"""--dust-densities: the run's own dust fluids, and the model whose grains have their sizes."""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np

from yt_thermion.codes import code_of
from yt_thermion.commands.flags import given_keywords
from yt_thermion.errors import flag_of
from yt_thermion.model import Grains, Model, model_or_default
from yt_thermion.model.grains import law_of
from yt_thermion.model.keywords import POWER_LAW
from yt_thermion.quantities import LENGTH, scalar
from yt_thermion.tables.inputs import STORED


def check_dust_flags(flags: argparse.Namespace) -> None:
    if flags.grain_radii and flags.dust_densities is None:
        raise ValueError("--grain-radii gives the sizes of --dust-densities. Pass that too, or leave it out.")
    if flags.grain_radii and (sizes := given_keywords(flags, POWER_LAW)):
        raise ValueError(f"--grain-radii and {flag_of(next(iter(sizes)))} both set the sizes. Leave one out.")


def dust_fields(flags: argparse.Namespace, ds: Any) -> list[Any] | None:
    if flags.dust_densities not in ([], [STORED]):
        return flags.dust_densities  # type: ignore[no-any-return]
    if not (stored := code_of(ds).stored_dust()):
        raise ValueError(
            f"--dust-densities found no dust in {ds}. Name a field for each size after it, as in "
            "--dust-densities gas,small_dust gas,large_dust."
        )
    return list(stored)


def _stored_grains(ds: Any, fields: list[Any], grains: Grains) -> Grains | None:
    """The sizes that the file gives for these fields, with their material's density if they share one."""
    stored = {field[1]: one for field, one in code_of(ds).stored_grains().items()}
    names = [field[0][1] if isinstance(field[0], tuple) else field[1] for field in fields]
    if not all(name in stored for name in names):
        return None
    radii, densities = np.transpose([stored[name] for name in names])
    if not np.allclose(densities, densities[0], rtol=1e-3, atol=0):
        raise ValueError(
            f"The dust of {ds} has several material densities, and a model has one. Pass --grain-radii to "
            f"take the model's, {grains.bulk_density:g}."
        )
    rounded = [float(f"{x:.7g}") for x in (densities[0], *radii)]  # the file has them in code units
    return Grains((rounded[1:], "cm"), [1] * len(radii), (rounded[0], "g/cm**3"), grains.mantle)


def model_with_dust(flags: argparse.Namespace, model: Model | None, ds: Any) -> Model | None:
    """The sizes are those of --grain-radii, or else those that the user's model chose, or else the file's."""
    if (fields := dust_fields(flags, ds)) is None:
        return model
    model = model_or_default(model)
    grains, count = model.grains, len(fields)
    if flags.grain_radii:
        radii = [scalar(one, "--grain-radii", LENGTH._replace(example='"1 um"')) for one in flags.grain_radii]
        if len(radii) != count:
            raise ValueError(
                f"There are {count} dust densities and {len(radii)} --grain-radii. Give one for each."
            )
        return replace(model, grains=Grains((radii, "cm"), [1] * count, grains.bulk_density, grains.mantle))
    if len(grains) == count and (law_of(grains) is None or given_keywords(flags, POWER_LAW) or flags.model):
        return model
    if given_keywords(flags, POWER_LAW) or (stored := _stored_grains(ds, fields, grains)) is None:
        raise ValueError(
            f"--dust-densities needs the size of each of its {count} kinds of dust, and the model has "
            f'{len(grains)}. Pass them in the same order, as in --grain-radii "1 um" "100 um".'
        )
    return replace(model, grains=stored)
