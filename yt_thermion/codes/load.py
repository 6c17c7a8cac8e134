"""`load`: any output that we can read, with the units that its run's files give."""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from yt_thermion.codes import code_of
from yt_thermion.codes.common.base import Code
from yt_thermion.codes.common.units import UNIT_KEYWORDS, units_in_override
from yt_thermion.codes.fargo3d.load import is_fargo3d_file, load_fargo3d
from yt_thermion.codes.phantom.dump import is_phantom_dump
from yt_thermion.codes.phantom.load import load_phantom
from yt_thermion.codes.placeholders import load_with_yt
from yt_thermion.codes.pluto.load import is_pluto_file, load_pluto
from yt_thermion.datasets.inspection import kept_with
from yt_thermion.errors import hint, keyword


class OwnFormat(NamedTuple):
    """A format that yt does not read. Its `load` takes the path, `units_override` and its own keywords."""

    title: str
    recognises: Callable[[Path], bool]
    load: Callable[..., Any]


OWN_FORMATS = (
    OwnFormat("PLUTO's .dbl and .flt files", is_pluto_file, load_pluto),
    OwnFormat("FARGO3D's outputs", is_fargo3d_file, load_fargo3d),
    OwnFormat("Phantom dumps", is_phantom_dump, load_phantom),
)


def _in_own_format(form: OwnFormat, path: Path, units: Mapping[str, Any], keywords: dict[str, Any]) -> Any:
    known = list(inspect.signature(form.load).parameters)[1:]
    if unknown := [name for name in keywords if name not in known]:
        raise ValueError(
            f"yt.load does not read {form.title}, and their loader takes only {', '.join(known)}. "
            f"Leave out {unknown[0]}."
        )
    override = {"units_override": {f"{name}_unit": size for name, size in units.items()}} if units else {}
    with _uncached():
        return form.load(path, **keywords, **override)


@contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # each of yt's readers fails in its own way
        reason = str(error).strip().partition("\n")[0]
        advice = (
            "Check that it is a whole output. Some codes need a package (yt-idefix for Idefix and PLUTO, "
            f"libconf for Enzo-E), or {hint('geometry= or another keyword', '--geometry or --load')}."
        )
        if "only 0-dimensional arrays" in reason:
            advice = (
                'This reader of yt fails under numpy 2.4 and later. Run: python3 -m pip install "numpy<2.4"'
            )
        raise ValueError(f"yt could not load {path}: {type(error).__name__}: {reason}\n{advice}") from error


@contextmanager
def _uncached() -> Iterator[None]:
    """Otherwise yt could return a dataset that the user already holds, and we would change it."""
    from yt.config import ytcfg

    before, ytcfg["yt", "skip_dataset_cache"] = ytcfg["yt", "skip_dataset_cache"], True
    try:
        yield
    finally:
        ytcfg["yt", "skip_dataset_cache"] = before


def _opened(path: Path, input_file: Path | None, keywords: Mapping[str, Any]) -> Code:
    with _explaining_failure(path), _uncached():
        ds = load_with_yt(path, **keywords)
    kept_with(ds, "loading")["input_file"] = input_file
    code = code_of(ds)
    if input_file and not code.takes_input_file:
        raise ValueError(
            f"{path} is an output of {code.title or ds.dataset_type}, for which we read no input file. "
            f"Leave out {keyword('input_file')}."
        )
    code.check_readable()
    code.after_opening()
    return code


def _keywords_for_override(code: Code, override: Mapping[str, Any]) -> dict[str, Any]:
    if not code.completes_units_override:
        return {"units_override": dict(override)}
    keywords = code.load_keywords(units_in_override(override))
    if others := {key: size for key, size in override.items() if key not in UNIT_KEYWORDS}:
        keywords["units_override"] = keywords.get("units_override", {}) | others
    return keywords


def _through_yt(path: Path, units: Mapping[str, Any], keywords: dict[str, Any]) -> Any:
    input_file, override = keywords.pop("input_file", None), keywords.pop("units_override", None)
    # Each front end takes units in its own way, so the header is read first to learn which it is.
    code = _opened(path, input_file, keywords)
    needed = _keywords_for_override(code, override) if override else code.load_keywords(units)
    if (units or override) and "unit_base" in needed.keys() & keywords.keys():
        other = "units_override" if override else "the unit flags"
        raise ValueError(f"{hint('', '--load ')}unit_base and {other} both set the units. Leave one out.")
    merged = needed | keywords
    if "parameters" in needed.keys() & keywords.keys():
        merged["parameters"] = needed["parameters"] | keywords["parameters"]
    if needed.keys() - keywords.keys() or "parameters" in needed:
        code = _opened(path, input_file, merged)
    kept_with(code.ds, "loading")["units"] = units_in_override(override) if override else units
    with _explaining_failure(path):
        code.ds.index  # noqa: B018 (reads the file's structure)
    code.add_missing_fields()
    return code.ds


def load_with_units(
    name: str | os.PathLike[str], units: Mapping[str, Any], keywords: Mapping[str, Any]
) -> Any:
    """`load` for the command. `units` has its unit flags, keyed by "length" and so on."""
    path, given = Path(name).expanduser(), dict(keywords)
    if not path.exists():
        advice = hint("Name an output.", "Name an output, or nothing for the sample.")
        raise FileNotFoundError(f"There is no file or folder {name}. {advice}")
    if units and "units_override" in given:
        raise ValueError("--load units_override and the unit flags both set the units. Leave one out.")
    if (input_file := given.pop("input_file", None)) is not None:
        given["input_file"] = Path(input_file).expanduser().absolute()
        if not given["input_file"].is_file():
            raise FileNotFoundError(
                f"There is no file {input_file}. Give {keyword('input_file')} the one that the run read."
            )
    with _explaining_failure(path):
        form = next((form for form in OWN_FORMATS if form.recognises(path)), None)
    return _in_own_format(form, path, units, given) if form else _through_yt(path, units, given)


def load(
    path: str | os.PathLike[str], *, input_file: str | os.PathLike[str] | None = None, **keywords: Any
) -> Any:
    """Open a simulation's output as a yt dataset, with the units that the run's files give.

    It reads yt's formats, Phantom's dumps, PLUTO's ``.dbl`` and ``.flt`` files, and FARGO3D's outputs.
    Unlike `yt.load`, it passes the run's units and box on to yt, so that yt's own fields are right too.
    The ``yt-thermion`` command opens its files in the same way.

    Parameters
    ----------
    path : str or path-like
        The output. For FARGO3D, name its ``gasdens`` file.
    input_file : str or path-like, optional
        The input file of Athena, Athena++ or AthenaK, which gives γ, the sound speed, the boundaries and any
        units. For Idefix and PLUTO it is the ``.ini`` file, by default the usual one beside the output.
    **keywords
        Passed to `yt.load`, or to `load_phantom`. PLUTO's binary files take ``unit_system``, ``geometry`` and
        ``definitions_header``, and FARGO3D's take ``unit_system``, ``geometry`` and ``eos``. All codes but
        SWIFT take ``units_override``. It may hold any three units that determine the rest, such as
        ``length_unit``, ``velocity_unit`` and ``density_unit``; for RAMSES it goes to yt unchanged.

    Returns
    -------
    yt.data_objects.static_output.Dataset
        A new dataset on each call, ready for `add_fields`.

    Raises
    ------
    FileNotFoundError
        If the output, the input file, or a file that the format needs beside the output is missing.
    ValueError
        If the output is truncated or cannot be read, the units contradict each other, or a keyword does not
        apply to this code.

    Warns
    -----
    AssumptionWarning
        If a text file of the run sets an entry twice, or no file gives the rotation of a FARGO3D run's frame.
        It is `add_fields` that warns of assumed units, γ and μ.

    See Also
    --------
    load_phantom, load_sample, describe

    References
    ----------
    Turk, Smith, Oishi et al. 2011, ApJS 192, 9, for yt.

    Examples
    --------
    A PLUTO output from the source repository, whose ``definitions.h`` sets a length unit of 2 au:

    >>> ds = load("tests/data/pluto/code_units/data.0000.dbl")
    >>> round(float(ds.length_unit.to("au")), 3)
    2.0
    """
    return load_with_units(path, {}, {**keywords, "input_file": input_file})
