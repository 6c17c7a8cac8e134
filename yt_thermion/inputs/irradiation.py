"""Each cell's ionization rate ζ and photoionization rates Γ under an `Irradiation`."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

import numpy as np

from yt_thermion.arrays import Floats, Integers
from yt_thermion.chemistry import chemistry_of
from yt_thermion.chemistry.members import donor_names
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.terms import Source, Term
from yt_thermion.datasets.inspection import FieldKey, is_fake
from yt_thermion.errors import hint
from yt_thermion.inputs import directions
from yt_thermion.inputs.columns import Columns, ColumnsFor
from yt_thermion.inputs.disk_shape import warn_of_shape
from yt_thermion.inputs.elements import Elements
from yt_thermion.inputs.illuminated_edges import warn_of_illuminated_edges
from yt_thermion.inputs.mass_sample import mass_sample_of
from yt_thermion.inputs.mirrors import find_mirrors, vertical_of
from yt_thermion.inputs.star import Star, find_star, position_in_words, warn_of_lines_off_a_slice
from yt_thermion.mesh.frame import Edge, Frame
from yt_thermion.model import Irradiation, Model
from yt_thermion.physics.irradiation import (
    Exposure,
    extinction_of,
    has_stellar_uv,
    has_xrays,
    ionization_rate,
    photoionization_rates,
)
from yt_thermion.physics.shielding import STOPPING_COLUMN
from yt_thermion.provenance import USER, Provenance, formula, note
from yt_thermion.quantities import RATE, Measured
from yt_thermion.tables.inputs import INPUTS


def check_irradiation(given: Any, ionization_rate: Any, photoionization: Any) -> None:
    if not isinstance(given, Irradiation):
        raise TypeError(
            f"irradiation must be th.Irradiation.disk() or th.Irradiation.cloud(); got {given!r:.60}."
        )
    for name, value in {"ionization_rate": ionization_rate, "photoionization": photoionization}.items():
        if value is not None:
            raise ValueError(f"Pass irradiation or {name}, not both: the irradiation sets each cell's rates.")


def shielded_behind(column: Provenance) -> Provenance:
    return Provenance("law", USER, "shielded", (column,), "Padovani et al. 2018")


def _has_ultraviolet(sources: Irradiation) -> bool:
    return sources.uv_field > 0 or has_stellar_uv(sources)


def has_photoionization(sources: Irradiation, model: Model, is_razor_thin: bool) -> bool:
    """Whether ultraviolet light reaches the gas, and the model's chemistry takes photoionization rates."""
    return _has_ultraviolet(sources) and "photoionization" in chemistry_of(model).inputs and not is_razor_thin


def _star_of(code: Code, frame: Frame, sources: Irradiation) -> Star | None:
    if sources.kind == "cloud" or sources.distance is not None:
        return None
    if star := find_star(code, frame, sources.star):
        return star
    raise ValueError(
        f"{code.ds} does not say where the disk's star is. "
        + hint(
            'Pass Irradiation.disk(star=...): a position, "center" or "max". '
            "For a shearing box, pass distance=.",
            'Pass --star X Y Z, in code units. For a shearing box, pass --distance "5 au".',
        )
    )


class Irradiated:
    """One dataset under one irradiation. In a razor-thin disk, `surface` is Σ over one code length."""

    def __init__(
        self, code: Code, model: Model, sources: Irradiation, columns: ColumnsFor, surface: Source | None
    ) -> None:
        self.code, self.columns, self._surface = code, columns, surface
        self.sources, self.frame = sources, columns().frame
        self._donors = donor_names(model) if has_photoionization(sources, model, bool(surface)) else []
        self._model, self.extinction = model, extinction_of(sources, model)
        if sources.kind == "cloud" and surface:
            raise ValueError(
                "scale_height is for a disk, whose faces a cloud's columns would miss. "
                + hint("Use Irradiation.disk().", "Pass --irradiation disk.")
            )
        if sources.kind == "disk":
            directions.check_disk_axis(self.frame, sources.axis)
        self.star = _star_of(code, self.frame, sources)
        if sources.kind == "cloud":
            self.directions = directions.of_a_cloud(code, self.frame)
        else:
            self.directions = [] if surface else directions.of_a_disk(code, self.frame, sources.axis)
        mirrors = find_mirrors(code, self.frame, sources, self.star)
        self.mirrors = [] if surface else mirrors
        self._mirrored = [mirror.edge for mirror in self.mirrors]
        self._is_checked = False

    def is_midplane(self, edge: Edge) -> bool:
        return self.sources.kind == "disk" and edge.axis == vertical_of(self.frame, self.sources.axis)

    def warn_of_omissions(self, has_own_dust: bool) -> None:
        sources, warn = self.sources, self.code.notify
        if self._surface and sources.uv_field > 0:
            warn("midplane", "with scale_height no ultraviolet reaches the midplane, so uv_field is ignored.")
        elif (
            not self._surface
            and _has_ultraviolet(sources)
            and not has_photoionization(sources, self._model, False)
        ):
            warn(
                "ultraviolet left out",
                f"{INPUTS['photoionization'].lacking}, so the irradiation's ultraviolet light is left out. "
                + hint("Pass th.Model.full(), or uv_luminosity=0 and uv_field=0.", "Pass --full."),
            )
        if self.star and self._donors and has_stellar_uv(sources):
            warn_of_lines_off_a_slice(self.code, self.frame, self.star)
        if self._donors and has_own_dust and sources.dust_extinction is None:
            warn(
                "extinction",
                f"the ultraviolet is attenuated by the model's dust, A_V = {self.extinction:.3g} per g/cm², "
                "and not by each cell's own. Pass dust_extinction= to the Irradiation to choose the value.",
            )

    def _distance(self, gas: Columns, elements: Integers) -> Floats | None:
        if self.star is not None:
            return gas.distance(elements, self.star.place)
        return None if self.sources.distance is None else np.full(len(elements), float(self.sources.distance))

    def _rates(self, exposure: Exposure) -> Floats:
        with np.errstate(all="ignore"):
            ultraviolet = (
                photoionization_rates(self.sources, exposure, self.extinction) if self._donors else {}
            )
            return np.array(
                [ionization_rate(self.sources, exposure), *(ultraviolet[name] for name in self._donors)]
            )

    def _exposure(self, gas: Columns, elements: Integers, threads: int | None) -> Exposure:
        outward = [gas.along(edge, threads, self._mirrored).take(elements) for edge in self.directions]
        star = self.star if self._donors and has_stellar_uv(self.sources) else None
        to_star = None if star is None else gas.to_star(star.place, threads, self._mirrored).take(elements)
        return Exposure(outward, self._distance(gas, elements), to_star)

    def _read(self, data: Any, shape: tuple[int, ...], threads: int | None) -> Floats:
        gas, ftype = self.columns(data), self.code.ftype
        if not self._is_checked:
            self._check(gas, data, threads)
            self._is_checked = True
        if self._surface is None:
            return gas.sample(data, ftype, lambda at: self._rates(self._exposure(gas, at, threads)), shape)
        face = np.broadcast_to(self._surface.evaluate(data) * self.code.true_length() / 2, shape)
        distance = gas.sample(data, ftype, lambda at: np.asarray(self._distance(gas, at)), shape)
        return self._rates(Exposure([face, face], distance))

    def _check(self, gas: Columns, data: Any, threads: int | None) -> None:
        """Make the checks that need the cells' values, which wait until the cells are first read."""
        sources = self.sources
        if sources.kind == "disk" and (self.star or not self._surface):
            elements = Elements(gas.code, gas.density, bool(self._surface))
            warn_of_shape(elements, mass_sample_of(elements, data), sources.axis, self.star)
        if sources.mirror is None:
            open_edges = [edge for edge in self.directions if edge not in self._mirrored]
            warn_of_illuminated_edges(gas, open_edges, self._mirrored, sources.distance is not None, threads)

    def inputs(self, template: FieldKey, threads: int | None) -> tuple[Source, dict[str, Source] | None]:
        """The sources of ζ, and of each donor's Γ if there is ultraviolet light."""

        def read(data: Any) -> Measured:
            shape = data[template].shape
            if is_fake(data):
                return Measured(np.ones((1 + len(self._donors), *shape)), 1.0, RATE)
            return Measured(self._read(data, shape, threads), 1.0, RATE)

        rate = self._rate_provenance()
        terms = (Term(read, rate, code_units=("length",)),)
        ultraviolet = {
            name: Source(terms, itemgetter(1 + d), self._ultraviolet_provenance())
            for d, name in enumerate(self._donors)
        }
        return Source(terms, itemgetter(0), rate), ultraviolet or None

    def _rate_provenance(self) -> Provenance:
        sources, rays = self.sources, self.sources.cosmic_rays
        lines = []
        if isinstance(rays, str):
            lines.append(f"cosmic rays: Padovani et al. 2018, {rays}; the mean over the columns")
        elif rays is not None:
            lines.append(
                f"cosmic rays: {rays:.6g} × exp(-Σ/{STOPPING_COLUMN:g} g/cm²); the mean over the columns"
            )
        if has_xrays(sources):
            lines.append(
                f"X-rays: {sources.xray_luminosity:.6g} at {sources.xray_energy:g} (Bai & Goodman 2009); "
                "the sum over the faces"
            )
        lines.append(f"radioactivity: {sources.radioactivity:.6g}")
        return formula(
            f"a {sources.kind}'s irradiation", *map(note, lines), *self._geometry_notes(), origin=USER
        )

    def _geometry_notes(self) -> Iterator[Provenance]:
        """Notes that describe the columns, the mirrors and the star."""
        sources, frame, star = self.sources, self.frame, self.star
        if self._surface:
            yield note("each face's column is Σ/2, and no ultraviolet reaches the midplane")
        else:
            yield note(f"the columns are along {', '.join(directions.names_of(frame, self.directions))}")
        if float(sources.outer_column):
            yield note(f"each column has {sources.outer_column:.6g} more, from beyond the domain")
        for mirror in self.mirrors:
            text = f"the edge {frame.name_of(mirror.edge)} is a plane of symmetry"
            text += ", since it is within one cell of the star's plane" * (mirror.reason == "midplane")
            text += ", so the domain is half of a disk" * self.is_midplane(mirror.edge)
            yield note(text, mirror.origin)
        if self.mirrors:
            yield note("the column through such an edge is the column to it, plus the whole column")
        elif sources.mirror is not None:
            yield note("no edge is a plane of symmetry", USER)
        if star is not None:
            name = f": {star.name}" if star.name else ""
            position = position_in_words(frame, star.place)
            yield note(f"the star is at {position}, in code units{name}", star.origin)
        elif sources.distance is not None:
            yield note(f"the star is {sources.distance.to('au'):.6g} from every cell", USER)

    def _ultraviolet_provenance(self) -> Provenance:
        sources, lines = self.sources, []
        if has_stellar_uv(sources):
            path = "through the faces" if self.star is None else "attenuated by the column to it"
            inner = f" and {sources.inner_column:.6g} more" if float(sources.inner_column) else ""
            lines.append(f"from the star: {sources.uv_luminosity:.6g}, {path}{inner}")
        if sources.uv_field:
            lines.append(f"from outside: {sources.uv_field:.6g} of Draine's field; the mean over the columns")
        origin = "the model's grains" if sources.dust_extinction is None else "the user"
        lines.append(f"A_V = {self.extinction:.6g} per g/cm² (from {origin})")
        if sources.uv_depth is not None:
            lines.append(f"the photoionized layer ends at {sources.uv_depth:.6g}")
        return formula("ultraviolet light (Heays et al. 2017)", *map(note, lines))
