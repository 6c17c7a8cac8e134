"""Writing a model's C and Fortran."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from yt_thermion.errors import AssumptionWarning, warn
from yt_thermion.model import Irradiation, Model
from yt_thermion.physics.growth import Growth
from yt_thermion.saving import write_files


def _readme_name(folder: Path, name: str) -> str:
    """A second model in one folder leaves the first one's README alone."""
    plain = folder / "README.md"
    title = re.match(rb"# (\w+): resistivities for", plain.read_bytes()) if plain.is_file() else None
    return f"README_{name}.md" if title and title[1] != name.encode() else plain.name


def export(
    model: Model | Growth,
    folder: str | os.PathLike[str],
    name: str = "thermion",
    dust_bins: bool = False,
    irradiation: Irradiation | None = None,
    overwrite: bool = False,
    inputs: Iterable[str] = (),
) -> list[Path]:
    """Write a model as C and Fortran, to compute its resistivities inside a simulation.

    The C is translated from the equations that `resistivities` runs, and agrees with it to 1e-8 in the
    paper's model and 1e-4 in the full chemistry. It needs libm alone, and exporting needs no compiler.
    A simulation calls its ``thermion_update``, which solves a cell only when it has changed. For that, the
    export first measures how steeply this model depends on each input, which takes a second or more.

    Parameters
    ----------
    model : Model or Growth
        With a `Growth`, the simulation may give each cell its χ.
    folder : path
        The folder to write in. It is created if it does not exist.
    name : str, default "thermion"
        The stem of each file and the prefix of each symbol, so that two models can be linked together.
    dust_bins : bool, default False
        Whether the simulation may give each cell a dust density for each bin of the model's grains.
    irradiation : Irradiation, optional
        Its `cosmic_rays`, `radioactivity`, `xray_energy` and `uv_depth` are the constants of the exported
        rates. The simulation passes its own columns, luminosities and ultraviolet fields.
    overwrite : bool, default False
        Whether to replace files of the same names. Either all files are written, or none.
    inputs : list of str, optional
        Any of "dust_temperature" and "atomic_fraction", which the simulation may then give each cell, as in
        `equilibrium`. Each adds a member to the end of the struct of extras. They need the full chemistry.

    Returns
    -------
    list of Path
        The C header and source, the Fortran module, the model's file, a README, and the header for one cell.
        A `Growth` adds its table of sizes and the model that it starts from.

    Raises
    ------
    FileExistsError
        If a file exists and `overwrite` is false.
    ValueError
        If `name` is not an identifier in C and Fortran, if the model cannot take one of `inputs`, or if the
        grains' range of sizes would need over 1 MB of a thread's stack.

    Warns
    -----
    AssumptionWarning
        If the irradiation has an `outer_column` or an `inner_column`, which the simulation must add itself.

    References
    ----------
    Marchand, Guillet, Lebreuilly & Mac Low 2022, A&A 666, A27.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     print([path.name for path in export(Model(), folder)[:3]])
    ['thermion.h', 'thermion.c', 'thermion_mod.f90']
    """
    # These bring in the translation, which `import yt_thermion` should not wait for.
    from yt_thermion.exporting.request import request_of
    from yt_thermion.exporting.texts import texts_of

    request = request_of(model, name, dust_bins, irradiation, inputs)
    if not isinstance(folder, str | os.PathLike):
        raise TypeError(f'folder must be a path, such as "chemistry"; got {folder!r:.60}.')
    for column in ("outer_column", "inner_column"):
        if amount := getattr(irradiation, column, None):
            warn(
                f"The exported rates take whole columns, so the irradiation's {column} is not added to them. "
                f"Add its {float(amount):g} g/cm² in the host.",
                AssumptionWarning,
            )
    place = Path(folder).expanduser()
    texts = {place / file: text for file, text in texts_of(request, _readme_name(place, name)).items()}
    write_files(texts, overwrite, place)
    return list(texts)
