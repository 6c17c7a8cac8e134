"""The command's flags, and the arguments that they stand for."""

import argparse
import ast
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from yt_thermion.codes import code_of
from yt_thermion.codes.common.terms import Described
from yt_thermion.commands.flags import (
    add_irradiation_flags,
    add_model_flags,
    given,
    is_constant,
    quantity,
    quantity_like,
)
from yt_thermion.datasets.inspection import is_field_key
from yt_thermion.errors import flag_of
from yt_thermion.inputs.irradiation import shielded_behind
from yt_thermion.model.spelling import NUMBER_AND_UNIT, parse_unit
from yt_thermion.physics.shielding import cosmic_ray_rate
from yt_thermion.provenance import USER, formula, stored_field
from yt_thermion.quicklook.dust import dust_fields
from yt_thermion.tables.inputs import INPUTS
from yt_thermion.version import __version__

_CODE_UNITS = {"length": "10 au", "mass": "1 Msun", "time": "0.159 yr", "velocity": "1 km/s"}
_CODE_UNITS |= {"density": "1e-13 g/cm**3", "magnetic": "1 G"}
_FLAGS = {name: one.flag for name, one in INPUTS.items() if one.flag}
_LAWS = {word for flag in _FLAGS.values() for word in flag.words}


def _field_unit(text: str) -> str:
    try:
        return parse_unit(text)
    except ValueError:  # it may be arithmetic that unyt can read, such as 1e-6*G
        return text


def _input(text: str, example: str) -> Any:
    """Parse a quantity, the name of a law, "type,name" for a field, or "type,name,unit"."""
    if NUMBER_AND_UNIT.match(text.strip()):
        return quantity(text, example)
    field = tuple(part.strip() for part in text.split(","))
    if len(field) == 1:
        return text if text in _LAWS else ("gas", text)
    return (field[:2], _field_unit(field[2])) if len(field) == 3 else field


def _input_like(example: str) -> Callable[[str], Any]:
    return partial(_input, example=example)


def _magnetic_field(text: str, example: str) -> Any:
    """It may also be three components, as in "0,0,1 mG"."""
    if text.count(",") != 2 or not NUMBER_AND_UNIT.match(text.strip()):
        return _input(text, example)
    parts = [quantity(part, "0,0,1 mG") for part in text.split(",")]
    return [(x, parts[-1][1]) if isinstance(x, float) and isinstance(parts[-1], tuple) else x for x in parts]


def _floor(text: str) -> Any:
    return None if text.lower() == "none" else quantity(text, "2.7 K")


def _gamma(text: str) -> float:
    try:
        gamma = float(Fraction(text))
    except (ValueError, ZeroDivisionError):
        gamma = 0
    if not gamma > 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number above 1, such as 1.4 or 5/3")
    return gamma


def _keyword(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    try:
        return name, ast.literal_eval(value)
    except (ValueError, SyntaxError):
        return name, value


def parser() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(
        prog="yt-thermion",
        description="Plot the ionization and resistivities of simulation outputs, as slices and profiles.",
        epilog='A quantity is written "10 au". A field is written gas,temperature, or with its unit as '
        "PartType0,MagneticField,G.",
        allow_abbrev=False,
    )
    add = flags.add_argument
    add(
        "datasets",
        nargs="*",
        metavar="OUTPUT",
        help="simulation outputs that th.load opens; several share colour scales (default: the sample)",
    )
    add("-o", "--output", type=Path, default=Path(), metavar="DIR", help="where to write (default: here)")
    add("--overwrite", action="store_true", help="replace earlier files, instead of numbering the new ones")
    add("--diagnostics", action="store_true", help="also plot Elsasser numbers, heating and drift speeds")
    add("--table", action="store_true", help="also write the profiles as an ECSV table")
    add(
        "--uncertainty",
        action="store_true",
        help="add the 16 to 84%% range over the 32 members of th.Ensemble() to the profiles and the table",
    )
    add("--version", action="version", version=f"yt-thermion {__version__}")

    add = flags.add_argument_group("the gas").add_argument
    for name, flag in _FLAGS.items():
        parse = partial(_magnetic_field if name == "magnetic_field" else _input, example=flag.example)
        add(flag_of(name), type=parse, metavar=flag.metavar, help=flag.help)
    add(
        "--dust-densities",
        type=_input_like("1e-15 g/cm**3"),
        nargs="*",
        metavar="FIELD",
        help="use the run's own dust: a field for each size, or none for all that the output has",
    )
    add(
        "--grain-radii",
        type=quantity_like("1 um"),
        nargs="+",
        metavar="A",
        help='the size of each of those, such as "1 um" "100 um" (default: those in a Phantom dump)',
    )
    add(
        "--scale-height",
        type=_input_like("0.05 R"),
        metavar="H",
        help='for a run that stores a surface density: an aspect ratio such as "0.05 R", a length or a field',
    )
    add("--gamma", type=_gamma, help="adiabatic index, for the temperature from the thermal energy")
    add("--mu", type=_input_like("2.31"), help="mean molecular weight, for the temperature from the pressure")
    add("--temperature-floor", type=_floor, default=2.7, metavar="T", help="in K, or none (default: 2.7)")

    add = flags.add_argument_group("loading").add_argument
    for name, example in _CODE_UNITS.items():
        add(f"--{name}-unit", type=quantity_like(example), metavar="QUANTITY", help=f"the run's {name} unit")
    add(
        "--input-file",
        type=Path,
        metavar="FILE",
        help="the run's input file: an Athena++ athinput, or an .ini that is not beside the output",
    )
    add("--geometry", help="the coordinates, such as cartesian, if the file does not record them")
    add(
        "--load",
        type=_keyword,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any other keyword of th.load or yt.load",
    )

    add = add_model_flags(flags)
    add("--save-model", type=Path, metavar="FILE", help="save the flags' model and irradiation as TOML")
    add(
        "--column",
        type=_input_like("100 g/cm**2"),
        metavar="N",
        help="the column that shields cosmic rays, as N(H₂) or Σ: a field or a quantity (with "
        "--ionization-rate shielded, the default is the Jeans column)",
    )

    add = add_irradiation_flags(
        flags, "irradiation (each cell's ionization rate from its columns)", every_flag=True
    )
    add(
        "--star-mass",
        type=quantity_like("1 Msun"),
        metavar="MASS",
        help="the star's mass for the disk's orbits, such as \"1 Msun\" (default: from the run's files)",
    )
    add(
        "--rotation",
        type=int,
        choices=(1, -1),
        help="whether the disk's angular momentum is along its axis or against it (default: as the gas's is)",
    )

    add = flags.add_argument_group("the view").add_argument
    add(
        "--center",
        "--centre",
        type=float,
        nargs=3,
        metavar="X",
        help="the centre of the slices, in yt's code units (default: a disk's star, or the densest cell)",
    )
    add(
        "--width",
        type=quantity_like("100 au"),
        action="append",
        help='the width of the slices, such as "100 au"; repeat the flag for more columns of panels',
    )
    add("--axis", help="the slices' normal (default: x, a short side, or the azimuth)")
    return flags


def units_of(options: argparse.Namespace) -> dict[str, Any]:
    flags = given(options, *(f"{name}_unit" for name in _CODE_UNITS))
    units = {name.removesuffix("_unit"): value for name, value in flags.items()}
    for name, value in units.items():
        if not isinstance(value, tuple):
            raise ValueError(f'--{name}-unit needs a unit after the number, as in "{_CODE_UNITS[name]}".')
    return units


def load_keywords(options: argparse.Namespace) -> dict[str, Any]:
    return {**given(options, "geometry", "input_file"), **dict(options.load)}


def _radius(data: Any, star: list[float] | None) -> Any:
    """R in code units. On a Cartesian plane it is measured from the star, or else the domain's centre."""
    if data.ds.geometry != "cartesian":
        return data["index", "r"].to_value("code_length")
    centre = data.ds.domain_center.d if star is None else star
    return np.hypot(*(data["index", axis].to_value("code_length") - centre[k] for k, axis in enumerate("xy")))


def _scale_height(height: Any, ds: Any, star: list[float] | None) -> Any:
    """Turn an aspect ratio such as "0.05 R" into a function. Any other value is returned unchanged."""
    if not (is_constant(height) and isinstance(height, tuple) and height[1] in ("R", "r")):
        return height
    if not height[0] > 0:
        raise ValueError('--scale-height must be above 0, such as "0.05 R".')
    size = height[0] * code_of(ds).true_length()
    provenance = formula(f"{height[0]:g} R", origin=USER)
    return Described(lambda data: (size * _radius(data, star), "cm"), provenance)


def _ionization_rate(options: argparse.Namespace, ds: Any) -> Any:
    column = options.column
    if column is None:
        return None if is_constant(options.ionization_rate) else options.ionization_rate
    if options.ionization_rate not in (None, "shielded"):
        raise ValueError("--column and --ionization-rate both set the ionization rate. Leave one out.")
    if is_constant(column):
        return cosmic_ray_rate(column)
    field, unit = column if is_field_key(column[0]) else (column, None)
    if field not in ds.field_info:
        raise ValueError(f"--column: the dataset has no field {field}.")
    return Described(
        lambda data: cosmic_ray_rate(data[field] if unit is None else (data[field].d, unit)),
        shielded_behind(formula("the column {}", stored_field(field))),
    )


def field_keywords(options: argparse.Namespace, ds: Any) -> dict[str, Any]:
    return {
        **given(options, "mu", *_FLAGS),
        "dust_densities": dust_fields(options, ds),
        "temperature_floor": options.temperature_floor,
        "ionization_rate": _ionization_rate(options, ds),
        "scale_height": _scale_height(options.scale_height, ds, options.star),
    }
