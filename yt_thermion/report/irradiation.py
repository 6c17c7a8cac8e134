"""The sentences of `methods` on an irradiation."""

from collections.abc import Iterator

from yt_thermion.inputs.directions import names_of
from yt_thermion.inputs.irradiation import Irradiated
from yt_thermion.inputs.star import THE_ORIGIN
from yt_thermion.physics.irradiation import has_stellar_uv, has_xrays
from yt_thermion.physics.shielding import STOPPING_COLUMN
from yt_thermion.report.prose import listed, number, size
from yt_thermion.report.references import Bibliography

_COLUMN = "g/cm**2"
_WHY_MIRRORED = {
    "named": "",
    "boundary": ", since the run has a reflecting boundary condition there",
    "midplane": ", since it lies within one cell of the star's plane",
}


def _symbol(name: str) -> str:
    return name.replace("theta", "θ").replace("phi", "φ").replace("-", "−")


def _mirrors(gas: Irradiated) -> Iterator[str]:
    if any(gas.is_midplane(mirror.edge) for mirror in gas.mirrors):
        yield "The domain holds one half of the disk, and the other is taken as its mirror image."
    for reason, why in _WHY_MIRRORED.items():
        edges = [mirror.edge for mirror in gas.mirrors if mirror.reason == reason]
        ends = [f"{'upper' if sign > 0 else 'lower'} {_symbol(gas.frame.names[k])}" for k, sign in edges]
        if ends:
            verb = "boundary is taken as a plane" if len(ends) == 1 else "boundaries are taken as planes"
            yield f"The {listed(ends)} {verb} of symmetry{why}."
    if gas.mirrors:
        yield "A column through such a plane is the column to it plus the whole column across the domain."


def _columns(gas: Irradiated) -> Iterator[str]:
    sources = gas.sources
    if not gas.directions:
        columns = "the column Σ to each face of the disk, taken as half of the surface density"
    else:
        edge = "each face of the disk" if sources.kind == "disk" else "the edge of the domain"
        columns = (
            f"the gas column Σ to {edge}, along {listed(map(_symbol, names_of(gas.frame, gas.directions)))}"
        )
    beyond = float(sources.outer_column)
    more = f", plus {number(beyond, _COLUMN)} for gas beyond the domain" if beyond else ""
    yield f"The local ionization rate per hydrogen nucleus follows from {columns}{more}."
    yield from _mirrors(gas)


def _star(gas: Irradiated) -> str:
    if gas.star is None:
        return f"The star is at a fixed distance of {size(gas.sources.distance.d)}."
    if gas.star.name:
        return f"The star is {'at ' * (gas.star.name == THE_ORIGIN)}{gas.star.name}."
    names, place = ", ".join(map(_symbol, gas.frame.names)), ", ".join(map(number, gas.star.place))
    return f"The star is at ({names}) = ({place}) in code units."


def rate_sentences(gas: Irradiated, has_uv: bool, works: Bibliography) -> Iterator[str]:
    sources, rays = gas.sources, gas.sources.cosmic_rays
    yield from _columns(gas)
    if rays is None:
        yield "There are no cosmic rays."
    elif isinstance(rays, str):
        yield (
            f"Cosmic rays follow the fit of {works.cite('Padovani et al. 2018')} for their {rays} spectrum, "
            "halved from the rate per H₂ and averaged over these columns."
        )
    else:
        yield (
            f"Cosmic rays ionize at {number(rays, '1/s')} × exp(−Σ/{number(STOPPING_COLUMN, _COLUMN)}) "
            f"({works.plain('Umebayashi & Nakano 1981')}), averaged over these columns."
        )
    if has_xrays(sources):
        yield (
            f"Stellar X-rays of {number(sources.xray_luminosity, 'erg/s')} at kT = "
            f"{number(sources.xray_energy, 'keV')} follow the fit of {works.cite('Bai & Goodman 2009')} to "
            f"{works.cite('Igea & Glassgold 1999')}, halved from the rate per H₂ and summed over "
            "both faces; the gas between the star and the disk's face does not absorb them."
        )
    if float(sources.radioactivity):
        yield f"Radioactivity adds {number(sources.radioactivity, '1/s')}."
    if has_xrays(sources) or (has_uv and has_stellar_uv(sources)):
        yield _star(gas)
    if not has_uv:
        yield "Ultraviolet light is left out."


def ultraviolet_sentences(gas: Irradiated, works: Bibliography) -> Iterator[str]:
    sources, beams = gas.sources, []
    if has_stellar_uv(sources):
        path = "the columns to the faces" if gas.star is None else "the straight column to the star"
        inner = float(sources.inner_column)
        beams.append(
            f"{number(sources.uv_luminosity, 'erg/s')} from the star between 6 and 13.6 eV, behind {path}"
            + (f" plus {number(inner, _COLUMN)} inside the domain's edge" if inner else "")
        )
    if sources.uv_field:
        beams.append(
            f"an outside field of χ = {number(sources.uv_field)} in the unit of "
            f"{works.cite('Draine 1978')}, averaged over the outward columns"
        )
    yield f"The ultraviolet is {listed(beams)}; none is scattered."
    origin = " (scaled to our grains)" if sources.dust_extinction is None else ""
    end = (
        ""
        if sources.uv_depth is None
        else f", and are cut off at a column of {number(sources.uv_depth, _COLUMN)} "
        f"(after {works.plain('Perez-Becker & Chiang 2011')})"
    )
    yield (
        f"The photoionization rates ({works.plain('Heays et al. 2017')}) fall with a visual extinction of "
        f"{number(float(f'{gas.extinction:.3g}'))} mag per g cm⁻² of gas{origin}{end}."
    )
