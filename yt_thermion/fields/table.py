"""The table of fields: name, label, unit, scale, and how each is read from solved cells."""

import numbers
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.chemistry.network import donor_names, species_rows, trace_species
from yt_thermion.fields.cells import Cells
from yt_thermion.model import Model
from yt_thermion.physics.charges import largest_bin
from yt_thermion.physics.results import Equilibrium, charge_of_bin, spread_of_bin


class Field(NamedTuple):
    name: str
    label: str  # LaTeX
    value: Callable[[Cells, Any], Any]  # of the cells and yt's data
    unit: str = "dimensionless"
    take_log: bool = True  # for values of either sign, yt then draws a symmetric log
    gives_way: bool = False  # to a field of the same name, which a program may have defined before we did


USED_TEMPERATURE = Field("thermion_temperature", "T", lambda cells, data: cells.temperature, "K")


def _used_rate(of_model: float) -> Field:
    def value(cells: Cells, data: Any) -> Any:
        return (
            cells.input("ionization_rate")
            if cells.has_input("ionization_rate")
            else np.full(cells.shape, of_model)
        )

    return Field("thermion_ionization_rate", r"\zeta", value, "1/s", gives_way=True)


def _of_state(name: str, label: str, unit: str = "dimensionless") -> Field:
    return Field(name, label, lambda cells, data: getattr(cells.state, name), unit)


def _ion(key: str, subscript: str) -> Field:
    label = rf"n_\mathrm{{{subscript}}}/n_\mathrm{{H}}"
    return Field(f"{key}_ion_abundance", label, lambda cells, data: cells.state.ion_abundance[key])


def _in_gas(name: str) -> Field:
    subscript = name.replace("_", r"\ ")
    label = rf"n_\mathrm{{{subscript},gas}}/n_\mathrm{{H}}"
    return Field(f"{name}_gas_abundance", label, lambda cells, data: cells.state.gas_abundance[name])


def _grain_charge(k: int, radius: float) -> Field:
    larger_units = ((1.0, "cm"), (0.1, "mm"), (1e-4, r"\mu m"))
    scale, unit = next((pair for pair in larger_units if radius >= pair[0]), (1e-7, "nm"))
    label = rf"Z({float(f'{radius / scale:.3g}'):g}\,\mathrm{{{unit}}})"
    return Field(f"grain_charge_{k}", label, lambda cells, data: charge_of_bin(cells.state_with_charge(k), k))


def _of_charges(name: str, label: str, k: int) -> Field:
    """One that comes with the charge of bin `k`."""
    return Field(name, label, lambda cells, data: getattr(cells.state_with_charge(k), name))


def _of_chosen_bin(name: str, label: str, of_bin: Callable[[Equilibrium, int], Any], bins: int) -> Field:
    def value(cells: Cells, data: Any) -> Any:
        given = data.get_field_parameter("grain_bin", 0)
        k = np.asarray(0 if given is None else given).tolist()
        if not isinstance(k, numbers.Real) or k not in range(bins):
            raise ValueError(
                f"The field parameter grain_bin must be a whole number from 0 to {bins - 1}; got {given}."
            )
        chosen = int(float(k))
        return of_bin(cells.state_with_charge(chosen), chosen)

    return Field(name, label, value)


def _resistivity(row: int, name: str, subscript: str) -> Field:
    return Field(name, rf"\eta_\mathrm{{{subscript}}}", lambda cells, data: cells.eta[row], "cm**2/s")


def _dominant(cells: Cells, data: Any) -> Any:
    sizes = np.abs(cells.eta)
    return np.where(np.isnan(sizes).any(axis=0), np.nan, sizes.argmax(axis=0))


def fields_of(model: Model, magnetic: bool, lit: bool) -> list[Field]:
    radii = model.grains.radii.d + model.grains.mantle.d
    fields = [
        _of_state("electron_fraction", r"n_\mathrm{e}/n_\mathrm{H}"),
        _of_state("electron_number_density", r"n_\mathrm{e}", unit="cm**-3"),
        *(_ion(name, name.replace("_", r"\ ") + "^+") for name in species_rows(model)),
        *(_ion(name, name + "^+")._replace(gives_way=True) for name in (donor_names(model) if lit else ())),
        _ion("molecular", "mol^+"),
        _ion("total", "ions"),
        *(_grain_charge(k, radius) for k, radius in enumerate(radii)),
        _of_chosen_bin("grain_charge_k", "Z_k", charge_of_bin, len(radii)),
        _of_charges("mean_grain_charge", r"\langle Z \rangle", largest_bin(model)),
        _of_charges("grain_potential", r"\psi", largest_bin(model)),
        _of_state("debye_length", r"\lambda_\mathrm{D}", unit="cm"),
        _of_state("particles_per_debye_sphere", r"N_\mathrm{D}"),
        USED_TEMPERATURE,
        _used_rate(float(model.ionization_rate)),
        _resistivity(0, "eta_ohm", "Ohm"),
    ]
    if model.chemistry == "full":
        fields.append(_of_chosen_bin("grain_charge_spread_k", r"\sigma(Z_k)", spread_of_bin, len(radii)))
        fields += [_in_gas(species.name) for species in trace_species(model)]
    if magnetic:
        fields += [
            _resistivity(1, "eta_hall", "Hall"),
            _resistivity(2, "eta_ad", "AD"),
            Field(
                "dominant_resistivity",
                r"\mathrm{0\ Ohmic,\ 1\ Hall,\ 2\ ambipolar}",
                _dominant,
                take_log=False,
            ),
            Field(
                "eta_hall_magnitude",
                r"|\eta_\mathrm{Hall}|",
                lambda cells, data: np.abs(cells.eta[1]),
                "cm**2/s",
                gives_way=True,
            ),
        ]
    metals = ("metal_ion_abundance", "metal_gas_abundance") if "metal" in model.species else ()
    return [field._replace(gives_way=True) if field.name in metals else field for field in fields]
