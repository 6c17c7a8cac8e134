"""The text of each exported file."""

import hashlib
import re
from functools import cache
from typing import Any

import numpy as np

from yt_thermion.chemistry.members import donor_names
from yt_thermion.engine.translation.layout import laid_out
from yt_thermion.engine.translation.values import literal
from yt_thermion.exporting import lattice, sensitivity
from yt_thermion.exporting.checks import stored_values
from yt_thermion.exporting.extras import extras_of
from yt_thermion.exporting.kernels import Translated, translated
from yt_thermion.exporting.request import ExportRequest
from yt_thermion.model import Irradiation
from yt_thermion.model.donors import DONORS
from yt_thermion.model.naming import name_of, name_of_irradiation
from yt_thermion.model.writing import text_of
from yt_thermion.physics.growth import table_of
from yt_thermion.physics.irradiation import extinction_of
from yt_thermion.text_files import in_ascii
from yt_thermion.version import __version__

_RATES = "shielded_rate", "cosmic_ray_rate", "xray_rate", "photoionization"
_PUBLIC = "eta", "update", "check", "extras", "controls", *_RATES


def _listed(numbers: Any) -> str:
    return ", ".join(literal(number).text for number in np.ravel(numbers).tolist())


def _safe_in_comment(text: str) -> str:
    """Escape a user's text so that it cannot end a C comment or form a trigraph. It stays valid TOML."""
    return re.sub(
        r"(?<=\*)/|(?<=/)\*|(?<=\?)\?|[\0-\t\v-\x1f]", lambda one: f"\\u{ord(one[0]):04x}", in_ascii(text)
    )


@cache
def _templates() -> Any:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("yt_thermion.exporting"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"listed": _listed, "safe_in_comment": _safe_in_comment}
    return environment


def _lattice(request: ExportRequest, solver: Translated) -> dict[str, Any]:
    """What the templates need for `thermion_update`. The digest covers all that a stored result rests on."""
    inputs = lattice.rounded_inputs(request)
    tables = sensitivity.sensitivity_tables(request)
    equations = [symbol.lines for symbol in solver.program.symbols]
    digest = hashlib.sha256(repr((__version__, equations, inputs, tables)).encode())
    if request.growth:
        digest.update(table_of(request.growth).shares.tobytes())
    return {
        "inputs": inputs,
        "tables": tables,
        "edges": sensitivity.BAND_EDGES,
        "first_octave": sensitivity.FIRST_OCTAVE,
        "parts": sensitivity.PARTS_PER_UNIT,
        "least_tolerance": lattice.LEAST_TOLERANCE,
        "memory": lattice.MEMORY,
        "digest": f"0x{digest.hexdigest()[:16]}",
    }


def texts_of(request: ExportRequest, readme: str) -> dict[str, str]:
    """Each file's text, by its name."""
    name, model, solver = request.name, request.model, translated(request)
    growth = table_of(request.growth) if request.growth else None
    irradiation = request.irradiation
    context = {
        "name": name,
        "NAME": name.upper(),
        "version": __version__,
        "request": request,
        "growth": growth,
        "solver": solver,
        "duals": dict(sorted(solver.program.duals.items())),
        "stored": stored_values(request),
        "lattice": _lattice(request, solver),
        "bins": len(model.grains),
        "extras": extras_of(request),
        "lost_donors": [donor for donor in DONORS if donor not in donor_names(model)],
        "extinction": extinction_of(irradiation or Irradiation.disk(), model),
        "kilobytes_per_lane": (solver.bytes_per_lane + request.chemistry.stack_bytes) / 1024,
        "model_name": name_of(growth.start if growth else model),
        "irradiation_name": irradiation and name_of_irradiation(irradiation).replace("\n", "\\n"),
        "model_file": text_of(growth.start if growth else model, irradiation),
    }

    def filled(template: str, **more: Any) -> str:
        return str(_templates().get_template(f"{template}.jinja").render(context, **more))

    public = [*_PUBLIC, *(f"{name}_{one}" for one in _PUBLIC)]
    texts = {
        f"{name}.h": filled("interface.h"),
        f"{name}.c": laid_out(solver.program, filled("arrays.c", one_cell=False), "", public),
        f"{name}_mod.f90": filled("module.f90"),
        f"{name}.toml": text_of(model, irradiation),
        readme: filled("readme.md"),
        f"{name}_cell.h": laid_out(solver.program, filled("cell.h", one_cell=True), f"{name}_cell_", public),
    }
    if growth:
        # Eleven digits add a hundredth of the error that the export of the paper's model is allowed.
        rows = (",".join(f"{share:.11g}" for share in row) + ",\n" for row in growth.shares)
        texts[f"{name}_growth.inc"] = filled("growth.inc") + "".join(rows)
        texts[f"{name}_start.toml"] = text_of(growth.start, irradiation)
    return texts
