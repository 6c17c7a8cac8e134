"""The tables of keywords match the public signatures, and a flag means what the same key of a file means."""

import argparse
import inspect
import re

import pytest
import unyt
from hypothesis import given
from hypothesis import strategies as st

import yt_thermion as th
from yt_thermion.commands import choices, flags
from yt_thermion.errors import flag_of
from yt_thermion.exporting import command
from yt_thermion.model import keywords
from yt_thermion.quicklook import options


@pytest.mark.parametrize(
    ("constructor", "table"),
    [
        (th.Model, keywords.MODEL),
        (th.Grains, keywords.LISTED_SIZES | keywords.GRAIN_MATERIAL),
        (th.Grains.power_law, keywords.POWER_LAW | keywords.GRAIN_MATERIAL),
        (th.Species, keywords.SPECIES),
        (th.Irradiation, keywords.IRRADIATION),
    ],
)
def test_a_signature_and_its_docstring_have_the_keywords_of_the_table(constructor, table):
    section = inspect.getdoc(constructor).split("Parameters\n")[1].split("\n\n")[0]
    documented = [name for names in re.findall(r"(?m)^(\w.*?) : ", section) for name in names.split(", ")]
    assert list(inspect.signature(constructor).parameters) == documented
    assert set(documented) == set(table)


def test_the_command_has_every_flag_of_the_tables():
    table = keywords.MODEL | keywords.POWER_LAW | keywords.GRAIN_MATERIAL | keywords.IRRADIATION
    names = {one.flag.name or name for name, one in table.items() if one.flag}
    assert names <= vars(options.parser().parse_args([])).keys()


def typed(least, most, **spellings):
    """Draw a quantity as a person may type it, with the same quantity as Python takes it."""

    @st.composite
    def quantities(draw):
        number, unit = draw(st.floats(least, most)), draw(st.sampled_from(list(spellings)))
        python_unit, *others = spellings[unit]
        digits = draw(st.sampled_from([repr(number), f"{number:.17E}", repr(number).replace("-", "−")]))
        spelling = draw(st.sampled_from([python_unit, *others]))
        space = " " if spelling[:1] in ("1", "e") else draw(st.sampled_from(["", " ", "\N{NO-BREAK SPACE}"]))
        return f"{digits}{space}{spelling}", (number, python_unit) if python_unit else number

    return quantities()


BARE = {"bare": ("",)}
RATES = BARE | {"second": ("1/s", "s^-1", "s**-1", "/s", "s⁻¹", "s-1", "1 / s"), "year": ("1/yr", "yr^-1")}
MICRONS = ("um", "µm", "\N{GREEK SMALL LETTER MU}m", "micron", "microns")
LUMINOSITIES = {"cgs": ("erg/s", "erg s^-1", "erg s-1", "erg / s"), "si": ("kg*m**2/s**3", "kg m² s⁻³")}
TYPED = {
    "": {
        "ionization_rate": typed(0, 1e-9, **RATES),
        "dust_to_gas": typed(0, 9, percent=("percent", "%"), **BARE),
    },
    "grains": {
        "a_min": typed(1, 200, nm=("nm",), angstrom=("angstrom", "Å")),
        "a_max": typed(1, 900, um=MICRONS, mm=("mm",)),
        "slope": typed(-6, 0, **BARE),
    },
    "irradiation": {
        "cosmic_rays": typed(0, 1e-9, **RATES) | st.sampled_from([("high", "high"), ("none", None)]),
        "uv_field": typed(0, 1e6, **BARE),
        "xray_luminosity": typed(0, 1e33, **LUMINOSITIES),
        "uv_luminosity": typed(0, 1e33, **LUMINOSITIES),
    },
}


@pytest.mark.parametrize("parser", [options.parser(), command.parser()], ids=lambda parser: parser.prog)
@given(st.data())
def test_a_flag_and_a_file_give_equal_models(tmp_path_factory, parser, data):
    known = vars(parser.parse_args(["folder"]))
    lines, arguments, values = [], ["folder", "--irradiation", "disk"], {}
    for table, strategies in TYPED.items():
        optional = {key: strategy for key, strategy in strategies.items() if key in known}
        drawn = data.draw(st.fixed_dictionaries({}, optional=optional))
        lines += [f"[{table}]"] * bool(table) + [f'{key} = "{text}"' for key, (text, _) in drawn.items()]
        arguments += [f"{flag_of(key)}={text}" for key, (text, _) in drawn.items()]
        values[table] = {key: value for key, (_, value) in drawn.items()}
    path = tmp_path_factory.mktemp("typed") / "model.toml"
    path.write_text("\n".join([*lines, 'kind = "disk"']), "utf-8")

    model, irradiation = choices.chosen(parser.parse_args(arguments), irradiation_sets_the_rate=False)
    in_python = th.Model(grains=th.Grains.power_law(**values["grains"]), **values[""])
    assert (model or th.Model()) == th.Model.load(path, quiet=True) == in_python
    assert irradiation == th.Irradiation.load(path) == th.Irradiation.disk(**values["irradiation"])


@pytest.mark.parametrize(
    ("parser", "name", "text", "unit"),
    [
        (command.parser, "grow_to", "3 microns", "um"),
        (options.parser, "density", "3 g cm^-3", "g/cm**3"),
        (options.parser, "magnetic_field", "3 µG", "uG"),
        (options.parser, "column", "3 cm⁻²", "cm**-2"),
        (options.parser, "scale_height", "3 micron", "um"),
        (options.parser, "velocity_unit", "3 km s-1", "km/s"),
        (options.parser, "density_unit", "3 Msun pc^-3", "Msun/pc**3"),
        (options.parser, "star_mass", "3 g cm cm^-1", "g"),
        # Only a flag may hold arithmetic.
        (options.parser, "length_unit", "3 au/2", "0.5*au"),
        (options.parser, "magnetic_unit", "3 G*sqrt(4*3.14)", "sqrt(12.56)*G"),
    ],
)
def test_the_other_flags_take_the_same_units(parser, name, text, unit):
    number, parsed = getattr(parser().parse_args(["folder", flag_of(name), text]), name)
    assert (number, unyt.Unit(parsed)) == (3, unyt.Unit(unit))


@pytest.mark.parametrize("text", ["1,5 mm", "1 500 um", "1.2.3 mm", "mm", ""])
def test_a_mistyped_number_is_refused_in_both_places(tmp_path, text):
    with pytest.raises(argparse.ArgumentTypeError, match="not one number"):
        flags.quantity(text, "1 mm")
    (tmp_path / "model.toml").write_text(f'grains.a_max = "{text}"')
    with pytest.raises(ValueError, match="line 1: a_max"):
        th.Model.load(tmp_path / "model.toml")


@pytest.mark.parametrize(("text", "unit"), [("g cm^-3", "g*cm**-3"), ("1e-6*g/cm**3", "1e-6*g/cm**3")])
def test_a_fields_unit_takes_the_same_spellings(text, unit):
    assert options.parser().parse_args(["--density", f"gas,rho,{text}"]).density == (("gas", "rho"), unit)
