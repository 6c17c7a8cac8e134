"""A disk's Keplerian orbits: its star and axis, each cell's orbital frequency, and which way it rotates."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from yt_thermion.arrays import Floats
from yt_thermion.codes.common.base import Code
from yt_thermion.constants import GRAVITY, SOLAR_MASS
from yt_thermion.errors import NotADiskError, hint, keyword
from yt_thermion.inputs.directions import check_disk_axis
from yt_thermion.inputs.disk_shape import warn_of_shape
from yt_thermion.inputs.elements import Elements, check_has_positions
from yt_thermion.inputs.lengths import true_centimetres
from yt_thermion.inputs.mass_sample import MassSample, mass_sample_of
from yt_thermion.inputs.star import Star, find_star
from yt_thermion.model.irradiation import Irradiation, check_star_or_distance
from yt_thermion.model.keywords import DISK_ONLY, checked
from yt_thermion.provenance import CONVENTION, FILE, USER, Origin, Provenance, formula, in_file
from yt_thermion.quantities import LENGTH, Kind, scalar

_MASS = Kind("g", "a mass", '(1, "Msun")')
_MOST_RETROGRADE = 0.1  # the share of the gas, weighted by 1/R, that may orbit the other way in silence
_SLOW = 0.2  # of the Keplerian speed; pressure makes a disk lag by less
_NO_ROTATION = 1e-6  # |Σ L| / Σ m R v, below which the angular momentum is a rounding error


class Rotation(NamedTuple):
    sign: int  # of the angular momentum along the axis
    origin: Origin
    reason: str = ""  # a clause for `describe`


def known_masses(code: Code) -> tuple[Floats, Origin]:
    """The point masses in the run's files, as the rows of `Code.sinks`. There are none if one is unknown."""
    sinks, central = code.sinks(), code.central_star()
    if central and central.mass is None:
        return sinks[:0], central.origin
    if central and central.mass and len(sinks) < 2:
        return np.array([[*central.place, central.mass]]), central.origin
    return sinks[np.isfinite(sinks[:, 3])], in_file("the sinks")


class Orbits:
    """Circular orbits about an axis. A shearing box has a `distance`, in cm, and no `star`."""

    def __init__(
        self, gas: Elements, axis: str, star: Star | None, distance: float | None, mass: Any, rotation: Any
    ) -> None:
        self.gas, self.axis, self.star, self.distance = gas, axis, star, distance
        self.centre = np.zeros(3) if star is None else gas.frame.cartesian(star.place)
        self._up = np.eye(3)["xyz".index(axis)]
        self._given_rotation = rotation
        self._sample: MassSample | None = None
        if mass is not None:
            grams = scalar(mass, "star_mass", _MASS, above=0, registry=gas.code.ds.unit_registry)
            self._masses, self._origin = np.array([[*self.centre, grams]]), USER
        else:
            self._masses, self._origin = known_masses(gas.code)
        if not len(self._masses):
            raise ValueError(
                f"{gas.code.ds} does not give the star's mass, which the orbital frequency needs. "
                f"Pass {keyword('star_mass', (1, 'Msun'))}."
            )

    @property
    def provenance(self) -> Provenance:
        """That of the timescale 1/Ω."""
        suns = self._masses[:, 3] / SOLAR_MASS
        masses = " + ".join(f"{one:.3g}" for one in suns)
        if len(suns) >= 5:
            masses = f"{len(suns)} stars, in all {suns.sum():.3g}"
        words = f"1/Ω, with Ω² = GM/R³{' summed' * (len(suns) > 1)} for {masses} Msun"
        return formula(words, origin=self._origin)

    def _across(self, offsets: Floats) -> Floats:
        return np.asarray(offsets * (1 - self._up))

    def frequency(self, data: Any) -> Floats:
        """Ω in 1/s. R is at least half of a cell, so that a cell on the axis has a finite value."""
        (centres, widths), frame = self.gas.boxes(data), self.gas.frame
        if self.distance is not None:
            return np.full(len(centres), np.sqrt(GRAVITY * self._masses[:, 3].sum() / self.distance**3))
        positions, least = frame.cartesian(centres), frame.least_width(centres, widths) / 2
        squared = np.zeros(len(centres))
        with np.errstate(all="ignore"):
            for *place, grams in self._masses:
                radius = np.fmax(np.linalg.norm(self._across(positions - place), axis=1), least)
                squared += GRAVITY * grams / (radius * self.gas.code.true_length()) ** 3
        return np.sqrt(squared)

    def check(self, data: Any = None) -> MassSample:
        """Warn if the gas is no disk about this star and axis. Only the first call reads the gas."""
        if self._sample is None:
            self._sample = mass_sample_of(self.gas, data)
            if self.star or not self.gas.is_razor_thin:
                warn_of_shape(self.gas, self._sample, self.axis, self.star)
        return self._sample

    @cached_property
    def rotation(self) -> Rotation:
        if self._given_rotation is not None:
            return Rotation(int(self._given_rotation), USER)
        frame_rate = self.gas.code.frame_rotation()
        if self.distance is not None:
            if frame_rate @ self._up:
                return Rotation(int(np.sign(frame_rate @ self._up)), FILE, "that of the shearing box")
            return Rotation(1, CONVENTION, "it is a shearing box")
        sample = self.check()
        offsets = self._across(sample.positions - self.centre)
        velocities = sample.velocities + np.cross(frame_rate, sample.positions * self.gas.code.true_length())
        spins, radii = np.cross(offsets, velocities) @ self._up, np.linalg.norm(offsets, axis=1)
        if not abs(sample.mean(spins)) > _NO_ROTATION * sample.mean(
            radii * np.linalg.norm(velocities, axis=1)
        ):
            return Rotation(1, CONVENTION, "the output has no velocities about the star")
        sign = int(np.sign(sample.mean(spins)))
        self._warn_of_doubtful(sign, sample, spins, radii)
        return Rotation(sign, FILE, "the sign of the gas's total angular momentum")

    def _warn_of_doubtful(self, sign: int, sample: MassSample, spins: Floats, radii: Floats) -> None:
        # In a rotating frame the inner disk runs ahead, while the outer one lags and outweighs it.
        inner = sample.weights / np.maximum(radii, sample.median(radii, 0.01) or radii.max())
        keplerian = np.sqrt(GRAVITY * self._masses[:, 3].sum() * radii / self.gas.code.true_length())
        if inner[sign * spins < 0].sum() > _MOST_RETROGRADE * inner.sum():
            reason = "in both directions, as it does in a rotating frame"
        elif sign < 0 and -sample.mean(spins) < _SLOW * sample.mean(keplerian):
            reason = "backwards and far below the Keplerian speed, as if the output left out the orbital flow"
        else:
            return
        self.gas.code.warn(
            f"rotation about {self.axis}",
            f"the gas moves about the {self.axis} axis {reason}. mri_growth_rate takes the sign of its total "
            f"angular momentum, {sign:+d}. Pass {keyword('rotation', 1)} or {keyword('rotation', -1)} to say "
            "which is the disk's.",
        )

    def along_the_disk(self, data: Any, vector: Sequence[Floats]) -> list[Floats]:
        """Convert a vector from the frame's axes to R, φ and the direction of the angular momentum."""
        frame, up = self.gas.frame, self.rotation.sign * self._up
        centres = self.gas.boxes(data)[0]
        parts = np.column_stack([np.broadcast_to(np.ravel(part), len(centres)) for part in vector])
        parts, outward = frame.cartesian_vectors(centres, parts), np.roll(self._up, 1)
        if self.distance is not None:
            outward = np.eye(3)[0]
        else:
            offsets = self._across(frame.cartesian(centres) - self.centre)
            radii = np.linalg.norm(offsets, axis=1, keepdims=True)
            outward = np.where(radii == 0, outward, offsets / np.where(radii == 0, 1, radii))
        return [(parts * direction).sum(axis=-1) for direction in (outward, np.cross(up, outward), up)]


def orbits_of(
    gas: Elements, disk: Irradiation | None, its_star: Star | None, given: dict[str, Any]
) -> Orbits:
    """`given` has the keywords of `add_diagnostics`, which overrule the irradiation `disk` and its star."""
    code, caller = gas.code, 'timescale="orbit"'
    check_has_positions(code, caller)
    if missing := gas.missing_fields():
        raise ValueError(f"{caller} needs each particle's {' and '.join(missing)}. Use the original output.")
    rotation, star, distance = map(given.get, ("rotation", "star", "distance"))
    if rotation is not None and (isinstance(rotation, bool) or np.ndim(rotation) or rotation not in (1, -1)):
        raise ValueError(f"rotation must be 1 or -1, or None for that of the gas; got {rotation!r:.60}.")
    check_star_or_distance(given)
    axis = (disk.axis if disk else "z") if given.get("axis") is None else given["axis"]
    axis = checked({"axis": DISK_ONLY["axis"]}, {"axis": axis})["axis"]
    check_disk_axis(gas.frame, axis)

    if distance is not None:
        distance = true_centimetres(code, distance, "distance", LENGTH._replace(example='(5, "au")'), above=0)
    elif star is None and disk and disk.distance is not None:
        distance = float(disk.distance)
    if distance is not None and (axis == "x" or gas.frame.is_curved):
        raise NotADiskError(
            f"With {keyword('distance')} the data is a shearing box, which is Cartesian with its radius "
            f"along x. Pass {keyword('star')} in its place, or another {hint('axis=', '--disk-axis')}."
        )
    found = None
    if distance is None:
        found = its_star if star is None and its_star else find_star(code, gas.frame, star)
        if found is None:
            raise ValueError(
                f"{code.ds} does not say where the disk's star is. Pass {keyword('star')}: a position, "
                f'"center" or "max". For a shearing box, pass {keyword("distance")}.'
            )
    return Orbits(gas, axis, found, distance, given.get("star_mass"), rotation)
