"""Everything that a simulation code may override, grouped by when it is called.

Most codes need only the attributes, `setting_values`, `gamma`, `mu` and the boundaries. The defaults take
yt's reading at its word. The methods that a code only calls are in `base.Code`.
"""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.reading import Correction
from yt_thermion.codes.common.settings import Setting
from yt_thermion.codes.common.terms import Source, Term
from yt_thermion.codes.common.thermal import Mu, UsedMu, recorded_mu, unrecorded_gamma, yts_gamma
from yt_thermion.codes.common.units import base_units, unset_units
from yt_thermion.constants import HYDROGEN_MASS
from yt_thermion.datasets.inspection import FieldKey
from yt_thermion.provenance import FILE, USER, Origin, Provenance
from yt_thermion.quantities import LENGTH, MASS_DENSITY, SURFACE_DENSITY, Kind


class CentralStar(NamedTuple):
    """The body that a run's own files put at the centre of its disk."""

    place: Floats  # Cartesian, in code units
    mass: float | None  # in grams
    origin: Origin


class Hooks:
    title = ""  # the code's name in messages
    dataset_types: tuple[str, ...] = ()  # how yt's `dataset_type` starts for its outputs
    settings: tuple[Setting, ...] = ()  # its switches that change what an output means
    mass_unit = "m_H", HYDROGEN_MASS  # the name and the grams of the mass in which it counts μ
    magnetic_names: tuple[str, ...] = ("B{}",)  # its cell-centred components of B, with {} for the axis
    particle_fields: tuple[str, ...] = ()  # the SPH fields that it reads, which a particle filter needs too
    takes_input_file = False  # whether `th.load` accepts `input_file`
    completes_units_override = True  # if not, `th.load` passes `units_override` to yt as it is

    def __init__(self, ds: Any, ftype: str) -> None:
        self.ds, self.ftype = ds, ftype
        self.unresolved: dict[str, str] = {}  # the warnings that `th.methods` repeats, by topic

    # Opening an output

    @classmethod
    def reads(cls, ds: Any) -> bool:
        """Whether the dataset is this code's. The first code in `FAMILIES` that says so is used."""
        return str(ds.dataset_type).startswith(cls.dataset_types)

    def check_readable(self) -> None:
        """Raise ValueError if yt reads the header but not the cells. Called before any cell is read."""

    def after_opening(self) -> None:
        """Called by `th.load` once yt has read the header, and before it has listed the fields."""

    def load_keywords(self, units: Mapping[str, Any]) -> dict[str, Any]:
        """The keywords with which `th.load` opens the output again, given the user's units by name."""
        return {"units_override": base_units(units)} if units else {}

    def add_missing_fields(self) -> None:
        """Add yt's usual gas fields where it lacks them. Called by `th.load`, and before ours are added."""

    # Settings and units, whenever an input is read from the file or described

    def setting_values(self) -> dict[str, Any]:
        """The run's value for each of `settings`, by name. None means that the setting does not apply."""
        return {setting.name: self.ds.parameters.get(setting.name) for setting in self.settings}

    def correction(self, kind: Kind) -> Correction | None:
        """The factor that corrects yt's reading of this kind of quantity, or None if yt is right."""
        return None

    def corrected(self, term: Term, kind: Kind) -> Term:
        """One of yt's fields with `correction` applied. Override it only to treat single fields apart."""
        if kind.unit == SURFACE_DENSITY.unit:
            parts = list(filter(None, map(self.correction, (MASS_DENSITY, LENGTH))))
            found = parts[0]._replace(factor=math.prod(part.factor for part in parts)) if parts else None
        else:
            found = self.correction(kind)
        if found is None or math.isclose(found.factor, 1, rel_tol=1e-9):
            return term
        return term.times(found.factor)._replace(provenance=term.provenance.plus(found.provenance(kind)))

    def term_without_unit(self, field: FieldKey, kind: Kind) -> Term | None:
        """A field that yt reads without a unit, in cgs. None unless it is known to be of this kind."""
        return None

    def assumed_units(self, used: set[str]) -> list[Origin]:
        """The defaults behind these code units, such as "length". Each one becomes a warning."""
        return unset_units(self.ds, used)

    def unit_origin(self, name: str) -> Origin:
        """Whether a code unit comes from the user, the file or a default."""
        return next(iter(self.assumed_units({name})), USER if self.ds.units_override else FILE)

    def converted_units(self) -> set[str]:
        """The names of the code units that were applied before yt saw the data."""
        return set()

    def converted_with(self) -> list[Provenance]:
        """The sizes of those units under the code's own names, for `th.describe` and `th.methods`."""
        return []

    # The temperature, unless the user passes it

    @abstractmethod
    def stored_temperature(self) -> Source | None:
        """The temperature in K, if the file stores it. It is tried first, unless the user passes `mu`."""

    def mu_of_stored_temperature(self) -> UsedMu | None:
        """The μ with which the code computed the stored temperature, if that is known."""
        return None

    @abstractmethod
    def pressure_per_density(self, density: Source) -> Source | None:
        """P/ρ in erg/g, which μ turns into a temperature. None if the file does not give it."""

    @abstractmethod
    def specific_thermal_energy(self) -> Source | None:
        """The thermal energy in erg/g. The default `pressure_per_density` uses it without a pressure."""

    def gamma(self) -> tuple[float, Origin]:
        """The adiabatic index and its origin. Called whenever a thermal energy is used."""
        return (yts_gamma(self.ds), FILE) if hasattr(self.ds, "gamma") else unrecorded_gamma(self.ds)

    def mu(self) -> Mu | None:
        """The run's mean molecular weight. If None, that of molecular gas is assumed, with a warning."""
        return recorded_mu(self.ds, self.ftype)

    # The magnetic field, unless the user passes it

    def lacks_field(self) -> bool:
        """Whether the run has no magnetic field, although yt gives that name to other variables."""
        return False

    @abstractmethod
    def magnetic_components(self) -> list[Term | None]:
        """B in gauss along each of the dataset's axes, with None for a missing component."""

    def magnetic_vector(self) -> Term | None:
        """The particles' B in gauss, as an (N, 3) array. Called if yt reads that array without a unit."""
        return None

    def curl(self) -> list[Term] | None:
        """The components of a stored ∇×B in G/cm, which `th.add_diagnostics` prefers to its own."""
        return None

    # The domain, for columns, curls and plots

    def check_domain(self) -> None:
        """Warn if yt's domain is not the run's, or repair it. Called just before our fields are added."""

    def periodicity(self) -> Sequence[Any]:
        """For each axis, whether the run's files make it periodic. yt often assumes so without them."""
        return ()

    def reflecting_edges(self) -> list[tuple[int, int]]:
        """The run's reflecting boundaries, each as the index of an axis and -1 or 1 for its end."""
        return []

    def cuts(self) -> dict[str, float]:
        """The true coordinate along each axis of one cell that yt misplaces, or takes for the whole run."""
        return {}

    def is_slice(self) -> bool:
        """Whether the file is a slice of a run that had more dimensions."""
        return False

    def may_be_a_selection(self) -> bool:
        """Whether the file may hold only some of the run's gas."""
        return False

    def own_length_per_yts(self) -> float:
        """The ratio of a position in the code's own files to the same position in yt's code units."""
        return 1.0

    def kernel_support(self) -> float:
        """The radius of an SPH kernel's support, in units of yt's `smoothing_length`."""
        return 1.0

    # Stars, for irradiation and orbits; and dust and chemistry, which `th.describe` lists

    def central_star(self) -> CentralStar | None:
        """The star that the run's files name. If None, the heaviest of `sinks` is taken."""
        return None

    def sinks(self) -> Floats:
        """A row for each point mass: its x, y and z in code units, and its mass in grams."""
        return np.empty((0, 4))

    def frame_rotation(self) -> Floats:
        """The Cartesian angular velocity, in 1/s, of the frame in which yt's velocities are measured."""
        return np.zeros(3)

    def stored_dust(self) -> list[FieldKey]:
        """The fields that hold the densities of the run's own dust."""
        return []

    def stored_grains(self) -> dict[FieldKey, tuple[float, float]]:
        """The grains' radius and material density in cgs, for each of `stored_dust` that the files give."""
        return {}

    def stored_resistivities(self) -> list[FieldKey]:
        """The run's own Ohmic, Hall and ambipolar η, if the code fixes those fields' names and units."""
        return []

    def own_chemistry(self) -> list[str]:
        """Lines on how the run computed its η, with the model that matches it."""
        return []

    @abstractmethod
    def optional_inputs(self) -> dict[str, Source]:
        """The run's own `dust_temperature` and `atomic_fraction`, if it stores them."""
