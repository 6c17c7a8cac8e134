"""`describe` and `methods` tell models and inputs apart, and cite what was used."""

import dataclasses
import re
import warnings

import pytest
from helpers import FULL, MODELS, PHANTOM_CORE, box, load_output

import yt_thermion as th
from yt_thermion.model.species import BUILT_IN

ALWAYS = {"Turk 2011", "Marchand 2016", "Marchand 2022", "Pinto 2008"}
GRAINS = {"Draine 1987", "Mathis 1977"}
PAPER = ALWAYS | GRAINS | {"Marchand 2021", "Pneuman 1965"}
OF_FULL = ALWAYS | GRAINS | {"Pneuman 1965", "Ashton 1973", "Desch 2015", "Lenzuni 1995", "Pandey 2008"}
OF_FULL |= {"Cen 1992", "Gong 2017"}
ULTRAVIOLET = {"Millar 2024", "Gong 2017"}
XRAYS = {"Bai 2009", "Igea 1999"}


def text_of(report, model=None, ds=None, **keywords):
    ds = ds or box()
    with warnings.catch_warnings(action="ignore", category=th.AssumptionWarning):
        th.add_fields(ds, model, **keywords)
    return report(ds)


@pytest.mark.parametrize(
    ("model", "keywords", "works"),
    [
        (None, {}, PAPER),
        (MODELS["dust_free"], {}, PAPER - GRAINS),
        (MODELS["cosmic_rays_only"], {}, PAPER - {"Pneuman 1965"}),
        (MODELS["ashton"], {}, PAPER | {"Ashton 1973"}),
        (MODELS["saha"], {}, PAPER - {"Pneuman 1965"} | {"Lenzuni 1995"}),
        (
            MODELS["grown"],
            {"ionization_rate": "shielded"},
            PAPER - {"Mathis 1977"} | {"Padovani 2018", "Nakano 2002"},
        ),
        (None, {"irradiation": th.Irradiation.disk(star="c")}, PAPER | XRAYS | {"Padovani 2018"}),
        (FULL, {}, OF_FULL),
        (FULL, {"photoionization": {"C": 1e-10}}, OF_FULL | ULTRAVIOLET),
        (FULL, {"irradiation": th.Irradiation.cloud(cosmic_rays=1e-17)}, OF_FULL | {"Umebayashi 1981"}),
        (
            FULL,
            {"irradiation": th.Irradiation.cloud(cosmic_rays=None, uv_field=1, uv_depth=None)},
            OF_FULL | ULTRAVIOLET | {"Heays 2017", "Draine 1978"},
        ),
        (
            FULL,
            {"irradiation": th.Irradiation.disk(distance=(5, "au"), xray_luminosity=0)},
            OF_FULL | ULTRAVIOLET | {"Heays 2017", "Padovani 2018", "Perez-Becker 2011"},
        ),
    ],
)
def test_just_the_parts_in_use_are_cited(model, keywords, works):
    paragraph, references = text_of(th.methods, model, **keywords).split("\n\nReferences\n")
    assert {" ".join(pair) for pair in re.findall(r"(?m)^([\w-]+),.*? (\d{4}),", references)} == works
    cited = re.findall(r"([A-Z][\w-]+)(?: et al\.| & \w+)? \(?((?:19|20)\d\d)\b", paragraph)
    assert {" ".join(pair) for pair in cited} == works
    assert f"yt-thermion {th.__version__}" in paragraph
    assert not re.search(r"\*\*|\de[-+]\d|from the user|\('|None|  |\n", paragraph)


OWN = dataclasses.replace(BUILT_IN["K"], name="Cs")
SEVEN = ([1, 2, 3, 4, 5, 6, 7], "um")
CHANGES = [
    {},
    {"ionization_rate": 1e-15},
    {"dust_to_gas": 0.02},
    {"electron_sticking": 0.6},
    {"ion_mass": 29},
    {"mass_per_hydrogen": 1.36},
    {"evaporation": False},
    {"work_function": (4, "eV")},
    {"donor_abundances": {"C": 1e-4}},
    {"species": ("K", "H")},
    {"species": (OWN,)},
    {"species": (dataclasses.replace(OWN, recombination_exponent=-0.5),)},
    *({"grains": th.Grains.power_law(**one)} for one in ({"slope": -3}, {"bins": 9}, {"a_min": (9, "nm")})),
    *(
        {"grains": th.Grains.power_law(**one)}
        for one in ({"mantle": (1, "nm")}, {"bulk_density": (2, "g/cm**3")})
    ),
    *({"grains": th.Grains(([1, 2], "um"), shares)} for shares in ([1, 1], [1, 2])),
    {"grains": th.Grains(SEVEN, [1] * 7)},
]


@pytest.mark.parametrize("report", [th.describe, th.methods])
def test_every_argument_and_input_shows(report):
    ds, dust = box(), (1e-20, "g/cm**3")
    texts = [text_of(report, th.Model.full(**one), ds, photoionization={"C": 1e-9}) for one in CHANGES]
    inputs = [{"abundances": {"K": 1e-9}}, {"abundances": {"Na": 1e-9}}, {"dust_to_gas": 0.3}, {}]
    inputs += [{"dust_densities": [dust] * 26}, {"dust_densities": [dust] * 25 + [("gas", "density")]}]
    inputs += [{"temperature": 9}, {"temperature_floor": 9}, {"magnetic_field": (1, "G")}]
    texts += [text_of(report, FULL, ds, **one) for one in inputs]
    texts += [
        text_of(report, FULL, ds, irradiation=th.Irradiation.disk(**{"star": "c", **one}))
        for one in (
            {},
            {"star": (0.1, 0.2, 0.3)},
            {"axis": "x"},
            {"cosmic_rays": "high"},
            {"radioactivity": 1e-19},
            {"dust_extinction": 9},
            {"xray_energy": (5, "keV")},
            *({name: (9, "g/cm**2")} for name in ("uv_depth", "outer_column", "inner_column")),
            *({name: (9e28, "erg/s")} for name in ("xray_luminosity", "uv_luminosity")),
        )
    ]
    assert len(set(texts)) == len(texts)


def test_describe_ends_with_what_differs_from_the_default():
    assert text_of(th.describe).endswith("\nThe model is Model()")
    assert text_of(th.describe, th.Model.full(ionization_rate=1e-15)).endswith(
        "\nThe model is Model.full() with ionization_rate = 1e-15 1/s"
    )
    one, other = (text_of(th.describe, th.Model(grains=th.Grains(SEVEN, [1] * 6 + [x]))) for x in (1, 2))
    assert "7 listed sizes from 1 to 7 um" in one and one != other


def test_assumptions_are_told_apart_from_what_the_run_says():
    assert "μ = 2.31 (as in the run)" in text_of(th.methods, ds=load_output("ramses1"))
    text = text_of(th.methods, ds=load_output("athena", units_override=None))
    assert "μ = 2.31 (assumed)" in text and "1 g cm⁻³ for density (assumed)" in text
    assert "assumed" not in text_of(th.methods, ds=load_output("athena"), mu=2.31)
    assert "of each particle" in text_of(th.methods, ds=th.load_phantom(PHANTOM_CORE))


def test_what_only_the_author_knows_is_left_in_brackets():
    ds = box()
    ds.add_field(("gas", "mine"), lambda field, data: data["gas", "temperature"], "cell", units="K")
    text = text_of(th.methods, ds=ds, temperature=("gas", "mine"), dust_to_gas=lambda data: 0.01)
    assert 'our field "mine" [describe it]' in text and "ratio is a prescribed function [describe it]" in text
    ds = load_output("enzo")
    ds.parameters["HydroMethod"] = 99
    assert "[Check: the run has HydroMethod 99" in text_of(th.methods, ds=ds, mu=2.31)


@pytest.mark.parametrize("name", ["behind the Jeans column", "after Draine 1978", "{} (from a guess)"])
def test_a_fields_name_changes_nothing_but_itself(name):
    def with_rate(called):
        ds = box()
        ds.add_field(
            ("gas", called),
            lambda field, data: data["index", "ones"] / ds.quan(1e15, "s"),
            "cell",
            units="1/s",
        )
        return text_of(th.methods, ds=ds, ionization_rate=("gas", called))

    assert with_rate(name) == with_rate("plain name").replace("plain name", name)


@pytest.mark.parametrize("no_dust", [{"dust_to_gas": 0}, {"dust_densities": [(0, "g/cm**3")] * 26}])
def test_dust_that_is_set_to_zero_is_not_described(no_dust):
    assert text_of(th.methods, FULL, **no_dust) == text_of(th.methods, th.Model.full(dust_to_gas=0))


def test_a_suffix_and_the_diagnostics():
    ds = box()
    with pytest.raises(ValueError, match="methods follows add_fields"):
        th.methods(ds)
    th.add_fields(ds)
    th.add_fields(ds, th.Model(ionization_rate=2e-18), suffix="_low")
    th.add_diagnostics(ds, (1e9, "s"), suffix="_low")
    text = th.methods(ds, suffix="_low")
    assert "2 × 10⁻¹⁸ s⁻¹ per hydrogen nucleus (4 × 10⁻¹⁸ s⁻¹ per H₂)" in text and "t is 10⁹ s" in text
    assert "Elsasser" not in th.methods(ds)
