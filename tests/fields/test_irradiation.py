"""Each source of an irradiation against its formula, on gas whose columns are known."""

import dataclasses

import numpy as np
import pytest
import unyt
import yt
from helpers import (
    DONORS,
    FULL,
    M_H,
    ROOT,
    assert_close,
    assert_fields,
    expected_fields,
    load_output,
    read_table,
    shared,
)
from known_fields import centres

import yt_thermion as th

AU, RHO, RATE = float((1 * unyt.au).to("cm")), 3e-15, ("gas", "thermion_ionization_rate")
BOX = [[1, 2], [-1, 1], [-0.4, 0.6]]
disk, cloud = th.Irradiation.disk, th.Irradiation.cloud


def uniform(edges=BOX, geometry="cartesian", shape=(4, 6, 10), **arrays):
    arrays |= {"density": (np.full(shape, RHO), "g/cm**3")}
    return yt.load_uniform_grid(arrays, shape, "au", np.array(edges, float), geometry=geometry)


def irradiated(ds, sources, model=FULL, **keywords):
    th.add_fields(ds, model, temperature=50, magnetic_field=(1, "mG"), irradiation=sources, **keywords)
    return ds.all_data()


def column_of(au):
    return RHO * AU * np.asarray(au), "g/cm**2"


def cosmic_rays_behind(lengths, spectrum="low"):
    return th.cosmic_ray_rate(column_of(lengths), spectrum, 0).d.mean(axis=0)


def xrays(lengths, au, luminosity=1e30, kev=3):
    return th.xray_rate((luminosity, "erg/s"), (au, "au"), column_of(lengths), (kev, "keV")).d.sum(axis=0)


def starlight(au, luminosity=1e30):
    return luminosity / (4 * np.pi * (au * AU) ** 2 * 2.7e-3)


def ultraviolet_rates(*beams, per_gram=1 / (1.87e21 * 1.4 * M_H), depth=(0.03, "g/cm**2")):
    rates = [
        th.photoionization(field, column_of(au), per_gram * column_of(au)[0], depth) for field, au in beams
    ]
    return {name: sum(one[name].d for one in rates) for name in DONORS}


def assert_solved_with(gas, rate, rates, model=FULL):
    density = (np.full(len(rate), RHO), "g/cm**3")
    expected = expected_fields(density, 50, (1, "mG"), model, ionization_rate=rate, photoionization=rates)
    assert ("C_ion_abundance" in expected) == (("gas", "C_ion_abundance") in gas.ds.field_info)
    names = (
        "thermion_ionization_rate",
        "electron_fraction",
        "eta_ad",
        *(f"{x}_ion_abundance" for x in rates or ()),
    )
    assert_fields(gas, {name: expected[name] for name in names}, rtol=1e-5)


def test_the_default_disk_with_its_star_outside_the_box():
    gas = irradiated(uniform(), disk(star=(0, 0, 0)))
    x, _, z = gas.fcoords.d.T
    d, faces = np.linalg.norm(gas.fcoords.d, axis=1), [0.6 - z, z + 0.4]
    assert_solved_with(
        gas,
        cosmic_rays_behind(faces) + xrays(faces, d) + 5.5e-23,
        ultraviolet_rates((starlight(d), d * (1 - 1 / x))),
    )


def test_every_keyword_of_a_disk():
    sources = disk(
        cosmic_rays=2e-14,
        radioactivity=1e-14,
        uv_field=4000,
        uv_depth=None,
        dust_extinction=30,
        outer_column=column_of(0.3),
        xray_luminosity=(1e29, "erg/s"),
        xray_energy=(5, "keV"),
        uv_luminosity=(1e22, "W"),
        inner_column=column_of(0.2),
        star=([0, 0.1, 0], "au"),
        axis="y",
    )
    gas = irradiated(uniform(), sources)
    x, y, z = gas.fcoords.d.T
    d, faces = np.sqrt(x * x + (y - 0.1) ** 2 + z * z), np.array([1.3 - y, 1.3 + y])
    rate = 2e-14 * np.exp(-column_of(faces)[0] / 96).mean(axis=0) + xrays(faces, d, 1e29, 5) + 1e-14
    beams = (starlight(d, 1e29), d * (1 - 1 / x) + 0.2), (2000, faces[0]), (2000, faces[1])
    assert_solved_with(gas, rate, ultraviolet_rates(*beams, per_gram=30, depth=None))


def test_a_shearing_box():
    gas = irradiated(
        uniform(), disk(distance=(30, "au"), uv_field=100, cosmic_rays="high", inner_column=column_of(0.1))
    )
    z = gas["index", "z"].d
    faces = np.array([0.6 - z, z + 0.4])
    beams = [*((50, face) for face in faces), *((starlight(30) / 2, face + 0.1) for face in faces)]
    assert_solved_with(
        gas, cosmic_rays_behind(faces, "high") + xrays(faces, 30) + 5.5e-23, ultraviolet_rates(*beams)
    )


def test_the_stars_own_cell_is_half_a_cell_from_it():
    gas = irradiated(uniform(), disk(star=(1.125, 1 / 6, 0.05), cosmic_rays=None, radioactivity=0))
    assert_close(gas[RATE].max(), xrays([0.55, 0.45], 0.05), 1e-9)


@pytest.mark.parametrize(
    ("geometry", "edges", "lengths"),
    [
        ("cartesian", BOX, lambda x, y, z: [2 - x, x - 1, 1 - y, y + 1, 0.6 - z, z + 0.4]),
        ("spherical", [[1, 2], [0.5, 2], [0, 6]], lambda r, theta, phi: [2 - r]),
        ("polar", [[1, 2], [0, 6], [0, 1]], lambda r, theta, z: [2 - r, 1 - z, z]),
        ("cylindrical", [[1, 2], [0, 1], [0, 6]], lambda r, z, theta: [2 - r, 1 - z, z]),
    ],
)
def test_a_cloud(geometry, edges, lengths):
    gas = irradiated(uniform(edges, geometry), cloud(uv_field=3))
    outward = lengths(*gas.fcoords.d.T)
    assert_solved_with(
        gas,
        cosmic_rays_behind(outward) + 5.5e-23,
        ultraviolet_rates(*((3 / len(outward), x) for x in outward)),
    )


def test_a_slab_without_ultraviolet_has_two_directions_and_no_donors():
    gas = irradiated(uniform(shape=(12, 1, 1)), cloud())
    x = gas["index", "x"].d
    assert_solved_with(gas, cosmic_rays_behind([2 - x, x - 1]) + 5.5e-23, None)


@pytest.mark.parametrize("side", [slice(None, 8), slice(8, None)])
@pytest.mark.parametrize(
    ("geometry", "axis", "middle"), [("spherical", 1, np.pi / 2), ("cylindrical", 1, 0), ("cartesian", 2, 0)]
)
def test_half_of_a_disk_has_the_rates_of_the_whole(geometry, axis, middle, side):
    edges, shape = np.array([[1, 2], [0, 1], [0, 1.0]]), [4, 4, 4]
    edges[axis], shape[axis] = middle + np.array([-0.4, 0.4]), 16
    density = 1e-11 * np.exp(-50 * (centres(edges, shape)[axis] - middle) ** 2)

    def rates(density, edges):
        ds = yt.load_uniform_grid(
            {"density": (density, "g/cm**3")}, density.shape, "au", edges, geometry=geometry
        )
        irradiated(ds, disk(star=(0, 0, 0), outer_column=(0.1, "g/cm**2")))
        return ds.index.grids[0][RATE].d, "half of a disk" in th.describe(ds)

    whole, half = rates(density, edges.copy()), (slice(None),) * axis + (side,)
    edges[axis, 0 if side.start else 1] = middle + 1e-7  # as if it were rounded to single precision
    found = rates(density[half].copy(), edges)
    assert (whole[1], found[1]) == (False, True)
    assert_close(found[0], whole[0][half], 1e-4)


@pytest.mark.parametrize(
    ("cells_off", "is_half"), [(0.99, True), (-0.99, True), (1.01, False), (-1.01, False)]
)
def test_the_edge_of_half_a_disk_is_within_one_cell(cells_off, is_half):
    ds = uniform()
    irradiated(ds, disk(star=(0, 0, -0.4 + 0.1 * cells_off)))
    assert ("half of a disk" in th.describe(ds)) == is_half


def test_half_of_a_shearing_box_gets_a_warning():
    z = centres([[0, 1]] * 3, (2, 2, 32))[2]
    ds = yt.load_uniform_grid({"density": (1e-12 * np.exp(-8 * z * z), "g/cm**3")}, z.shape, "au")
    with pytest.warns(th.AssumptionWarning, match="If it is the midplane, pass star="):
        irradiated(ds, disk(distance=(5, "au")))[RATE]


def test_a_razor_thin_disk_has_no_ultraviolet_and_half_of_its_surface_density_to_each_face():
    ds = yt.load(
        shared("data/idefix_polar/data.0023.vtk"),
        units_override={"length_unit": (1, "au"), "mass_unit": (1e-6, "Msun")},
    )
    with pytest.warns(th.AssumptionWarning), pytest.raises(ValueError, match="pass scale_height="):
        irradiated(ds, disk())
    gas = irradiated(ds, disk(), scale_height=lambda data: 0.05 * data["index", "r"])
    faces = [gas["gas", "density"].to_value("g/cm**3") / RHO / 2] * 2
    assert_close(gas[RATE], cosmic_rays_behind(faces) + xrays(faces, gas["index", "r"].d) + 5.5e-23, 1e-5)
    assert ("gas", "C_ion_abundance") not in ds.field_info


def test_the_idefix_disk():
    ds = load_output("idefix")
    gas = irradiated(ds, disk())
    r, theta, _ = gas.fcoords.d.T
    # Its density is uniform to a part in a thousand.
    faces = 1.0006e-12 / RHO * 10 * r * np.array([np.pi / 2 + 0.3 - theta, theta - np.pi / 2 + 0.3])
    assert_close(gas[RATE], cosmic_rays_behind(faces) + xrays(faces, 10 * r), 3e-3)


def test_a_phantom_disk_is_irradiated_by_its_heaviest_sink():
    ds = th.load_phantom(ROOT / "tests" / "data" / "phantom_circumbinary" / "disc_00000")
    th.add_columns(ds)
    gas = irradiated(ds, disk())
    faces = [gas["gas", f"column_z_{word}"].d / (RHO * AU) for word in ("plus", "minus")]
    d = np.linalg.norm(gas["io", "particle_position"].to_value("au") - [10 / 3, 0, 0], axis=1)
    d = np.maximum(d, gas["io", "smoothing_length"].to_value("au") / 2)
    assert_close(gas[RATE], cosmic_rays_behind(faces) + xrays(faces, d) + 5.5e-23, 1e-4)
    with pytest.warns(th.AssumptionWarning, match='90° from the disk\'s axis x.*Pass axis="z"'):
        irradiated(ds, disk(axis="x"))[RATE]


@pytest.mark.parametrize("geometry", ["cartesian", "spherical"])
@pytest.mark.parametrize("degrees", [15, 25, 155, 170])
def test_a_tilted_disk_gets_a_warning(geometry, degrees, recwarn):
    edges = [[-1, 1]] * 3 if geometry == "cartesian" else [[1, 2], [0, np.pi], [0, 2 * np.pi]]
    a, b, c = centres(edges, (8, 12, 12))
    sin, cos = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    velocity = (
        {"x": 9 - cos * b, "y": cos * a - sin * c, "z": sin * b}
        if geometry == "cartesian"
        else {
            "r": 0 * a,
            "theta": -a * sin * np.sin(c),
            "phi": a * (cos * np.sin(b) - sin * np.cos(b) * np.cos(c)),
        }
    )
    ds = uniform(
        edges, geometry, a.shape, **{f"velocity_{axis}": (v, "km/s") for axis, v in velocity.items()}
    )
    irradiated(ds, disk(star=(0, 0.3, 0.2)))[RATE]
    assert ["25° from" in str(one.message) for one in recwarn] == [True] * (degrees in (25, 155))


def test_grown_grains_give_less_extinction():
    """A grain's cross-section per gram goes as 1/a where it is large, and is constant where it is small."""

    def per_gram(microns, **keywords):
        ds = uniform()
        irradiated(ds, cloud(uv_field=1), th.Model.full(grains=th.Grains(([microns], "um"), [1]), **keywords))
        return float(th.describe(ds).partition("A_V = ")[2].split()[0])

    assert_close([per_gram(10), per_gram(1, dust_to_gas=0.001)], per_gram(1) / 10, 1e-5)
    assert_close([per_gram(0.001), per_gram(0.1 / (2 * np.pi))], per_gram(1) * 20 * np.pi, 1e-5)
    assert per_gram(1, dust_to_gas=0) == 0


def test_the_papers_model_takes_the_rate_and_warns_that_it_leaves_out_the_ultraviolet():
    with pytest.warns(th.AssumptionWarning, match="light is left out"):
        gas = irradiated(uniform(), disk(star=(0, 0, 0)), th.Model())
    assert_solved_with(
        gas,
        irradiated(uniform(), disk(star=(0, 0, 0), uv_luminosity=0), th.Model())[RATE].d,
        None,
        th.Model(),
    )


def test_per_cell_dust_warns_that_it_does_not_set_the_extinction():
    with pytest.warns(th.AssumptionWarning, match="not by each cell's own"):
        irradiated(uniform(), cloud(uv_field=1), dust_to_gas=1e-4)
    irradiated(uniform(), cloud(uv_field=1, dust_extinction=2), dust_to_gas=1e-4)


def test_a_second_call_takes_the_new_sources():
    ds, sources = uniform(), disk(star=(0, 0, 0), cosmic_rays=None, radioactivity=0)
    first = irradiated(ds, sources)[RATE].d
    assert_close(
        irradiated(ds, dataclasses.replace(sources, xray_luminosity=(3e30, "erg/s")))[RATE], 3 * first, 1e-12
    )
    assert_close(irradiated(ds, None)[RATE], 5e-17, 1e-12)
    assert ("gas", "C_ion_abundance") not in ds.field_info


@pytest.mark.parametrize(
    ("made", "sources", "keywords", "message"),
    [
        ({}, disk(), {}, r"Pass Irradiation.disk\(star="),
        ({}, "disk", {}, r"must be th.Irradiation.disk\(\)"),
        ({}, cloud(), {"ionization_rate": "shielded"}, "irradiation or ionization_rate"),
        ({}, cloud(), {"photoionization": {}}, "irradiation or photoionization"),
        ({}, cloud(), {"scale_height": (1, "au")}, "Use Irradiation.disk"),
        ({"shape": (4, 4, 1)}, disk(star="c"), {}, "one cell along z.*axis=.*scale_height="),
        ({"geometry": "spherical", "shape": (4, 1, 1)}, disk(), {}, "one cell along theta"),
        ({"geometry": "spherical", "shape": (1, 4, 4)}, cloud(), {}, "Use the whole output"),
        ({"geometry": "polar"}, disk(axis="x"), {}, "Leave out axis="),
    ],
)
def test_a_call_that_fails_gives_a_hint_and_changes_nothing(made, sources, keywords, message):
    ds = uniform(**made)
    irradiated(ds, None)
    fields = list(ds.derived_field_list)
    with pytest.raises((TypeError, ValueError), match=message):
        irradiated(ds, sources, **keywords)
    assert ds.derived_field_list == fields
    assert_close(ds.all_data()[RATE], 5e-17, 1e-12)


def test_a_length_unit_that_was_never_set_gets_a_warning():
    ds = yt.load_uniform_grid({"density": (np.ones((4, 4, 4)), "g/cm**3")}, (4, 4, 4))
    with pytest.warns(th.AssumptionWarning, match="length_unit never set"):
        irradiated(ds, cloud())


def test_the_nebula_of_xu_and_bai():
    """From only ρ, T, B and the sources, on a spherical mesh, against the 45 rows of their network."""
    rows = read_table("xu_bai.csv")
    edges = np.geomspace(0.8, 130, 601), np.pi / 2 + np.linspace(-0.62, 0.62, 621), np.array([0, 2 * np.pi])
    r, theta, _ = np.meshgrid(*((x[1:] + x[:-1]) / 2 for x in edges), indexing="ij")
    radius, z = r * np.sin(theta), r * np.cos(theta)
    height_at_1au = 1700 / (np.sqrt(2 * np.pi) * rows["n_H"][0] * 1.425 * M_H) / AU
    height = height_at_1au * radius**1.25
    arrays = {
        "density": (
            1700 * radius**-1.5 / (np.sqrt(2 * np.pi) * height * AU) * np.exp(-0.5 * (z / height) ** 2)
            + 1e-30,
            "g/cm**3",
        ),
        "temperature": (280 / np.sqrt(radius), "K"),
        "field": (rows["B"][0] * radius**-1.625, "G"),
    }
    bounds, widths = np.array([x[[0, -1]] for x in edges]), [np.diff(x) for x in edges]
    ds = yt.load_uniform_grid(arrays, r.shape, "au", bounds, geometry="spherical", cell_widths=widths)
    sources, grains = (
        disk(cosmic_rays=1e-17, radioactivity=3.5e-19, uv_luminosity=0),
        th.Grains(([0.1], "um"), [1], (3, "g/cm**3")),
    )
    above = rows["z_over_H"] * height_at_1au * rows["r_au"] ** 1.25
    cells = (
        np.searchsorted(edges[0], np.hypot(rows["r_au"], above)) - 1,
        np.searchsorted(edges[1], np.arctan2(rows["r_au"], above)) - 1,
        0,
    )
    dex = np.empty((3, len(rows)))
    for dust in np.unique(rows["dust_to_gas"]):
        model = th.Model.full(grains=grains, mass_per_hydrogen=1.425, dust_to_gas=dust)
        th.add_fields(ds, model, magnetic_field=("stream", "field"), irradiation=sources)
        grid, chosen = ds.index.grids[0], rows["dust_to_gas"] == dust
        for row, (ours, theirs) in enumerate(
            {RATE[1]: "zeta_per_H", "electron_fraction": "x_e", "eta_ad": "eta_ad"}.items()
        ):
            dex[row, chosen] = np.abs(np.log10(grid["gas", ours].d[cells] / rows[theirs]))[chosen]
    is_compared = ~((rows["r_au"] == 1) & (rows["dust_to_gas"] == 0.01) & (rows["z_over_H"] <= 2))
    medians = np.median(dex[:, is_compared], axis=1)
    assert np.all(medians < 0.25)
    manual = " ".join((ROOT / "docs" / "validation.md").read_text(encoding="utf-8").split())
    assert (
        "a median {:.2f} dex from theirs in ζ, {:.2f} in x_e and {:.2f} in η_AD".format(*medians) in manual
    ), medians
