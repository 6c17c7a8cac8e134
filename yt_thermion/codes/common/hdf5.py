"""What a particle snapshot says of itself that yt does not pass on."""

from typing import Any

import numpy as np

# A dataset's factor to cgs, and its powers of a and h: Arepo and Gadget-4, EAGLE, SWIFT.
_SPELLINGS = (
    ("to_cgs", "a_scaling", "h_scaling"),
    ("CGSConversionFactor", "aexp-scale-exponent", "h-scale-exponent"),
    (
        "Conversion factor to CGS (not including cosmological corrections)",
        "a-scale exponent",
        "h-scale exponent",
    ),
)


def _plain(value: Any) -> Any:
    value = np.ravel(value)[0] if np.size(value) == 1 else value
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def attributes(ds: Any, group: str) -> dict[str, Any]:
    import h5py

    if not h5py.is_hdf5(ds.parameter_filename):
        return {}
    with h5py.File(ds.parameter_filename) as file:
        return {name: _plain(value) for name, value in file[group].attrs.items()} if group in file else {}


def physical_unit(ds: Any, name: str, a: float, h: float) -> float | None:
    """The factor to physical cgs that a field of the gas carries, if it does."""
    found = attributes(ds, f"PartType0/{name}")
    for factor, a_power, h_power in _SPELLINGS:
        if found.get(factor):
            scale = 1.0 if found.get("Value stored as physical") else a ** found.get(a_power, 0)
            return float(found[factor] * scale * h ** found.get(h_power, 0))
    return None
