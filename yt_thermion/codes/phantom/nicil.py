"""The settings of NICIL (Wurster 2016, 2021) in a run's .in file, and the model that matches them."""

from contextlib import suppress
from typing import Any

from yt_thermion.codes.common.text import Entries
from yt_thermion.errors import hint

# NICIL's ζ is per H₂. It also makes H⁺ at 0.0248 ζ, and ionizes 0.170 He per H₂ at 0.542 ζ (nicil.F90).
_PER_HYDROGEN = (1 + 0.0248 + 0.170 * 0.542) / 2
_ELECTRON_STICKING = 0.6  # its ProbE, which the .in file does not hold
_TERMS = {"use_ohm": "Ohmic", "use_hall": "Hall", "use_ambi": "ambipolar"}
_SWITCHES = (*_TERMS, "eta_constant", "ion_rays")
_NUMBERS = ("zeta", "fdg", "rho_bulk", "a0_grain", "an_grain", "ax_grain")


def nicil_settings(options: Entries) -> dict[str, Any]:
    """The settings that the file has. No result rests on them, so one that cannot be read is left out."""
    words = {name: options.word("", name) for name in _SWITCHES}
    settings: dict[str, Any] = {
        name: word.lstrip(".").startswith("t") for name, word in words.items() if word
    }
    for name in _NUMBERS:
        with suppress(ValueError):
            if (number := options.number("", name, may_be_zero=name in ("zeta", "fdg"))) is not None:
                settings[name] = number
    return settings


def _grains(settings: dict[str, Any]) -> str:
    density = f'bulk_density=({settings["rho_bulk"]:g}, "g/cm**3")'
    if "a0_grain" in settings:
        return f'th.Grains(([{1e4 * settings["a0_grain"]:g}], "um"), [1], {density})'
    ends = (f'({1e4 * settings[name]:g}, "um")' for name in ("an_grain", "ax_grain"))
    return f"th.Grains.power_law({', '.join(ends)}, {density})"


def nicil_lines(settings: dict[str, Any], file: str) -> list[str]:
    lines = [
        f"The run had no {term} term ({file})" for name, term in _TERMS.items() if settings.get(name) is False
    ]
    if settings.get("eta_constant"):
        return [*lines, f"The run's resistivities had constant coefficients ({file}), which no model matches"]
    has_sizes = "a0_grain" in settings or {"an_grain", "ax_grain"} <= settings.keys()
    if not (has_sizes and {"zeta", "fdg", "rho_bulk"} <= settings.keys()):
        return lines
    lines += [
        f"The model that matches the run's NICIL settings ({file}), with ζ per hydrogen nucleus, is",
        f"    th.Model.full(grains={_grains(settings)}, dust_to_gas={settings['fdg']:g}, "
        f"ionization_rate={_PER_HYDROGEN * settings['zeta']:.3g}, electron_sticking={_ELECTRON_STICKING})",
    ]
    if "a0_grain" not in settings:
        lines.append("    with NICIL's default slope. Add bins=, with the na that it was compiled with")
    if "ion_rays" in settings:
        lines.append("    but the run had NICIL 1, whose simpler network this was not checked against")
    if for_the_command := hint("", 'in Python, its method save("nicil.toml") writes a file for --model'):
        lines.append(f"    {for_the_command}")
    return lines
