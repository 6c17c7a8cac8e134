"""The quantities that a solve gives for each cell.

A row here gives a kernel its place to write, and yt its fields. A quantity that no kernel writes is computed
by the method of its name on `SolvedCells`.
"""

from typing import Any, NamedTuple

from yt_thermion.tables.inputs import EVERY_CHEMISTRY, Per


class Output(NamedTuple):
    name: str
    unit: str
    label: str  # LaTeX; %s is the species, donor, carrier or sign, or the bin's radius
    per: Per = "cell"
    chemistries: tuple[str, ...] = EVERY_CHEMISTRY  # those that have this output
    written_by: tuple[str, ...] = EVERY_CHEMISTRY  # the chemistries whose kernels write it
    needs: str = ""  # the input without which it does not exist
    on_demand: str = ""  # if set, a solve leaves it out unless it is asked for the group of this name
    added_by: str = ""  # the keyword of `add_diagnostics` that adds its fields, if `add_fields` does not
    field: str | None = ""  # yt's name where that differs, with %s as in the label; None for no field
    chosen_bin_label: str = ""  # if set, there is also a field `name_k` for the bin in `grain_bin`
    from_charges: bool = False  # whether it is found together with the largest bin's charge
    take_log: bool = True  # in plots
    skipped_if_taken: bool = True  # if the dataset has this name: true warns and skips ours, false raises


# A solve finds η if it is given a magnetic field, and the charges of the bins that it is given.
ETA, CHARGES = "eta", "charges"
CONDUCTIVITIES, GRAIN_SIGNS = "conductivities", "grain signs"

CARRIERS = ("electrons", "ions", "negative_grains", "positive_grains")
SIGNS = ("negative", "neutral", "positive")
FIXED_MEMBERS = {"carrier": CARRIERS, "sign": SIGNS}  # those that are the same in every model
CONDUCTIVITY_PARTS = {"ohm": "Ohm", "hall": "Hall", "pedersen": "P"}  # with their subscripts

_PURE, _DIFFUSIVITY = "dimensionless", "cm**2/s"
_FULL, _DERIVED = ("full",), ()
_ION = r"n_\mathrm{%s^+}/n_\mathrm{H}"


def _of_carriers(name: str, unit: str, label: str, **more: Any) -> Output:
    return Output(
        name, unit, label, needs="magnetic_field", on_demand=CONDUCTIVITIES, added_by="carriers"
    )._replace(**more)


def _conductivities(part: str, subscript: str) -> tuple[Output, Output]:
    """The total, and each group's."""
    name, label = f"conductivity_{part}", rf"\sigma_\mathrm{{{subscript}}}"
    of_group = rf"{label}(\mathrm{{%s}})"
    return (
        _of_carriers(name, "1/s", label),
        _of_carriers(f"carrier_{name}", "1/s", of_group, per="carrier", field=f"{name}_%s"),
    )


_TABLE = (
    # These two are the inputs, in cgs and NaN in a bad cell.
    Output(
        "hydrogen_density", "cm**-3", r"n_\mathrm{H}", field="thermion_hydrogen_density", added_by="carriers"
    ),
    Output("temperature", "K", "T", field=None),
    Output("electron_fraction", _PURE, r"n_\mathrm{e}/n_\mathrm{H}", skipped_if_taken=False),
    Output("electron_number_density", "cm**-3", r"n_\mathrm{e}", written_by=_DERIVED, skipped_if_taken=False),
    Output(
        "thermal_ion_abundance", _PURE, _ION, "thermal ion", field="%s_ion_abundance", skipped_if_taken=False
    ),
    Output(
        "donor_ion_abundance",
        _PURE,
        _ION,
        "donor",
        chemistries=_FULL,
        written_by=_FULL,
        needs="photoionization",
        field="%s_ion_abundance",
    ),
    Output("molecular_ion_abundance", _PURE, _ION % "mol", skipped_if_taken=False),
    Output(
        "total_ion_abundance",
        _PURE,
        r"n_\mathrm{ions}/n_\mathrm{H}",
        written_by=_DERIVED,
        skipped_if_taken=False,
    ),
    Output(
        "gas_abundance",
        _PURE,
        r"n_\mathrm{%s,gas}/n_\mathrm{H}",
        "trace species",
        chemistries=_FULL,
        written_by=_FULL,
        field="%s_gas_abundance",
        skipped_if_taken=False,
    ),
    Output(
        "grain_charge",
        _PURE,
        "Z(%s)",
        "bin",
        written_by=_FULL,
        on_demand=CHARGES,
        field="grain_charge_%s",
        chosen_bin_label="Z_k",
        skipped_if_taken=False,
    ),
    Output(
        "grain_charge_spread",
        _PURE,
        r"\sigma(Z(%s))",
        "bin",
        chemistries=_FULL,
        written_by=_FULL,
        on_demand=CHARGES,
        field=None,
        chosen_bin_label=r"\sigma(Z_k)",
        skipped_if_taken=False,
    ),
    Output("mean_grain_charge", _PURE, r"\langle Z \rangle", from_charges=True, skipped_if_taken=False),
    Output(
        "grain_potential", _PURE, r"\psi", written_by=("paper",), from_charges=True, skipped_if_taken=False
    ),
    Output("debye_length", "cm", r"\lambda_\mathrm{D}", written_by=_DERIVED, skipped_if_taken=False),
    Output("particles_per_debye_sphere", _PURE, r"N_\mathrm{D}", written_by=_DERIVED, skipped_if_taken=False),
    Output("eta_ohm", _DIFFUSIVITY, r"\eta_\mathrm{Ohm}", on_demand=ETA, skipped_if_taken=False),
    Output(
        "eta_hall",
        _DIFFUSIVITY,
        r"\eta_\mathrm{Hall}",
        needs="magnetic_field",
        on_demand=ETA,
        skipped_if_taken=False,
    ),
    Output(
        "eta_ad",
        _DIFFUSIVITY,
        r"\eta_\mathrm{AD}",
        needs="magnetic_field",
        on_demand=ETA,
        skipped_if_taken=False,
    ),
    Output(
        "dominant_resistivity",
        _PURE,
        r"\mathrm{0\ Ohmic,\ 1\ Hall,\ 2\ ambipolar}",
        written_by=_DERIVED,
        needs="magnetic_field",
        take_log=False,
        skipped_if_taken=False,
    ),
    Output(
        "eta_hall_magnitude",
        _DIFFUSIVITY,
        r"|\eta_\mathrm{Hall}|",
        written_by=_DERIVED,
        needs="magnetic_field",
    ),
    *(one for part in CONDUCTIVITY_PARTS.items() for one in _conductivities(*part)),
    _of_carriers(
        "dominant_carrier",
        _PURE,
        r"\mathrm{0\ electrons,\ 1\ ions,\ 2\ negative,\ 3\ positive\ grains}",
        written_by=_DERIVED,
        take_log=False,
    ),
    _of_carriers("ion_hall_parameter", _PURE, r"\beta_\mathrm{i}"),
    _of_carriers("ion_mobility", "1/G", r"\beta_\mathrm{i}/B", field=None),  # for the drift where B = 0
    Output(
        "grain_abundance",
        _PURE,
        r"n_\mathrm{%s\ grains}/n_\mathrm{H}",
        "sign",
        chemistries=_FULL,
        written_by=_FULL,
        on_demand=GRAIN_SIGNS,
        added_by="carriers",
        field="%s_grain_abundance",
    ),
)

OUTPUTS = {one.name: one for one in _TABLE}
RESISTIVITIES = ("eta_ohm", "eta_hall", "eta_ad")
UNCERTAIN = (*RESISTIVITIES, "electron_fraction")  # an ensemble gives the PERCENTILES of each
PERCENTILES = {"low": 16, "median": 50, "high": 84}
BIN_CHARGES = ("grain_charge", "grain_charge_spread")
