"""The quantities that a solve gives for each cell.

A row here gives a kernel its place to write, and yt its fields. A quantity that no kernel writes is computed
by the method of its name on `SolvedCells`.
"""

from typing import NamedTuple

from yt_thermion.tables.inputs import EVERY_CHEMISTRY, Per


class Output(NamedTuple):
    name: str
    unit: str
    label: str  # LaTeX; %s is the species, the donor or the bin's radius
    per: Per = "cell"
    chemistries: tuple[str, ...] = EVERY_CHEMISTRY  # those that have this output
    written_by: tuple[str, ...] = EVERY_CHEMISTRY  # the chemistries whose kernels write it
    needs: str = ""  # the input without which it does not exist
    on_demand: bool = False  # whether a solve leaves it out unless it is asked for
    field: str | None = ""  # yt's name where that differs, with %s as in the label; None for no field
    chosen_bin_label: str = ""  # if set, there is also a field `name_k` for the bin in `grain_bin`
    from_charges: bool = False  # whether it is found together with the largest bin's charge
    take_log: bool = True  # in plots
    skipped_if_taken: bool = True  # if the dataset has this name: true warns and skips ours, false raises


_PURE, _DIFFUSIVITY = "dimensionless", "cm**2/s"
_FULL, _DERIVED = ("full",), ()
_ION = r"n_\mathrm{%s^+}/n_\mathrm{H}"

_TABLE = (
    # These two are the inputs, in cgs and NaN in a bad cell.
    Output("hydrogen_density", "cm**-3", r"n_\mathrm{H}", field=None),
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
        on_demand=True,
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
        on_demand=True,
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
    Output("eta_ohm", _DIFFUSIVITY, r"\eta_\mathrm{Ohm}", on_demand=True, skipped_if_taken=False),
    Output(
        "eta_hall",
        _DIFFUSIVITY,
        r"\eta_\mathrm{Hall}",
        needs="magnetic_field",
        on_demand=True,
        skipped_if_taken=False,
    ),
    Output(
        "eta_ad",
        _DIFFUSIVITY,
        r"\eta_\mathrm{AD}",
        needs="magnetic_field",
        on_demand=True,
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
)

OUTPUTS = {one.name: one for one in _TABLE}
RESISTIVITIES = ("eta_ohm", "eta_hall", "eta_ad")
BIN_CHARGES = ("grain_charge", "grain_charge_spread")
