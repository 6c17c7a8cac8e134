"""A slice's colour scale, which several outputs may share."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize, SymLogNorm

from yt_thermion.quicklook.ticks import Ticks, linear_ticks, log_ticks, signed_ticks

_COLORMAPS = {"density_used": "viridis", "thermion_temperature": "inferno", "electron_fraction": "cividis"}
_COLORMAPS |= {"thermion_ionization_rate": "plasma"}
_SIGNED = ("eta_hall", "grain_charge")
_SIGNED_DECADES = 5


class Span(NamedTuple):
    """The range of magnitudes in an image, and its signs. `low` is above `high` if it has only zeros."""

    low: float
    high: float
    has_negative: bool
    has_positive: bool
    is_clipped: bool

    @property
    def is_negative(self) -> bool:
        return self.has_negative and not self.has_positive


def span_of(name: str, image: Any, clipped: float) -> Span:
    """An image's span. `clipped` is the percentage of pixels to leave out at each end."""
    negative, positive = (bool(100 * np.mean(has_sign) > clipped) for has_sign in (image < 0, image > 0))
    negative &= name.startswith(_SIGNED)
    is_shown = image != 0 if negative and positive else image < 0 if negative else image > 0
    magnitudes = np.abs(image[np.isfinite(image) & is_shown])
    if not magnitudes.size:
        return Span(math.inf, 0, False, False, bool(clipped))
    low, high = (
        np.percentile(magnitudes[::3], [clipped, 100 - clipped])
        if clipped
        else (magnitudes.min(), magnitudes.max())
    )
    return Span(low, high, negative, positive or not negative, bool(clipped))


def joined(spans: Iterable[Span]) -> Span:
    lows, highs, negative, positive, clipped = zip(*spans, strict=True)
    return Span(min(lows), max(highs), any(negative), any(positive), any(clipped))


def _white_at_one(norm: Any) -> Colormap:
    ends = np.log([norm.vmin, norm.vmax]) if norm.vmin > 0 else np.array([-1, 1])
    first, last = 0.5 + ends / (2 * np.abs(ends).max())
    return ListedColormap(colormaps["PuOr"](np.linspace(first, last, 256)))


def _norm(span: Span, is_centred_on_one: bool) -> tuple[Normalize, Ticks]:
    low, high = span.low, span.high
    if low > high:
        return Normalize(-1, 1), Ticks([0], ["0"])
    if span.has_negative and span.has_positive:
        threshold = 10.0 ** math.floor(math.log10(max(min(low, high / 10), high / 10**_SIGNED_DECADES)))
        return SymLogNorm(threshold, vmin=-high, vmax=high), signed_ticks(threshold, high)
    if is_centred_on_one:
        low, high = min(low, 0.3), max(high, 4)
    if high > 10 * low:
        return LogNorm(low, high), log_ticks(low, high)
    margin = max(0.0, 0.01 * high - (high - low) / 2)  # so that rounding noise is not drawn as structure
    return Normalize(low - margin, high + margin), linear_ticks(low - margin, high + margin)


def scale_of(name: str, span: Span) -> tuple[Normalize, Ticks, Colormap | str]:
    """The norm, ticks and colour map. For a signed field, red is positive and blue negative."""
    is_centred_on_one = name.startswith("elsasser")
    norm, ticks = _norm(span, is_centred_on_one)
    if is_centred_on_one:
        return norm, ticks, _white_at_one(norm)
    if name.startswith(_SIGNED):
        return norm, ticks, "Blues" if span.is_negative else "RdBu_r" if span.has_negative else "Reds"
    return norm, ticks, _COLORMAPS.get(name, "magma")
