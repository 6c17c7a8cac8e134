"""What only the figures need: the carriers' shares, the charged grains, and where no grains are left."""

from typing import Any

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.fields.cells import Cells, Setup
from yt_thermion.fields.registration import free_fields, register
from yt_thermion.fields.table import Field, fields_of_outputs
from yt_thermion.model import model_or_default
from yt_thermion.quicklook.view import gas_solve
from yt_thermion.solver.rates import surviving_fraction
from yt_thermion.tables.outputs import CARRIERS, CONDUCTIVITIES, GRAIN_SIGNS

SHARES = [f"pedersen_share_{carrier}" for carrier in CARRIERS]
CHARGED_GRAINS = ["negative_grain_abundance", "positive_grain_abundance", "grain_charge_abundance"]

_LEAST_DIFFERENCE = 1e-6  # of the ions; a smaller excess over the electrons may be the solver's error


def _share(name: str, carrier: str) -> Field:
    def value(cells: Cells, data: Any) -> Floats:
        cells.expect(CONDUCTIVITIES)
        return cells.output("carrier_conductivity_pedersen", carrier) / cells.output("conductivity_pedersen")

    return Field(name, rf"\mathrm{{{carrier}}}".replace("_", r"\ "), value, skipped_if_taken=True)


def _charge_on_grains(cells: Cells, data: Any) -> Floats:
    """The paper's model has only mean charges, whose sum follows from neutrality."""
    ions = cells.output("total_ion_abundance")
    excess = ions - cells.output("electron_fraction")
    return np.where(np.abs(excess) < _LEAST_DIFFERENCE * ions, 0, excess)


def add_carriers(ds: Any) -> list[FieldKey]:
    shared = gas_solve(ds)
    setup = shared.setup
    of_signs = fields_of_outputs(model_or_default(setup.model), lambda output: output.per == "sign")
    label = r"-\Sigma\, Z n_\mathrm{grains}/n_\mathrm{H}"
    fields = [one for one in of_signs if one.name in CHARGED_GRAINS]
    fields = fields or [Field(CHARGED_GRAINS[-1], label, _charge_on_grains, skipped_if_taken=True)]
    fields += map(_share, SHARES, CARRIERS) if setup.has_field else []
    # The first chunk's solve then finds these too.
    shared.was_read.groups.update([GRAIN_SIGNS] * bool(of_signs) + [CONDUCTIVITIES] * setup.has_field)
    free = free_fields(ds, "gas", fields, "")
    return register(ds, "gas", "", free, setup, lambda: None, family="quick look's carriers")


def is_of_grains(field: FieldKey) -> bool:
    return field[1].startswith("grain_charge_") or field[1] in CHARGED_GRAINS


def has_no_grains(setup: Setup, chunk: Any) -> Any:
    """Whether each cell has no dust, or has evaporated it all. It is one value if that holds for all."""
    model, sources = model_or_default(setup.model), setup.sources
    amounts = [*setup.listed.get("dust_densities", {}).values(), *filter(None, [sources.get("dust_to_gas")])]
    dust = sum(source.evaluate(chunk) for source in amounts) if amounts else float(model.dust_to_gas)
    if model.evaporation:
        dust = dust * surviving_fraction(
            sources.get("dust_temperature", sources["temperature"]).evaluate(chunk)
        )
    return np.equal(dust, 0)
