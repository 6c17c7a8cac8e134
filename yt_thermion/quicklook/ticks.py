"""Ticks whose labels are short enough never to overlap or to run off the figure.

The labels are plain characters, since typesetting each as mathematics takes longer than the solve.
"""

import math
from typing import Any, NamedTuple

from matplotlib.ticker import MaxNLocator

from yt_thermion.quicklook.labels import plain
from yt_thermion.report.prose import power_of_ten


class Ticks(NamedTuple):
    positions: list[float]
    labels: list[str]
    factor: str = ""  # a power of ten that multiplies every label

    def put_on(self, axis: Any) -> None:
        axis.set_ticks(self.positions, self.labels)
        axis.get_major_formatter().set_offset_string(self.factor)


def _with_factor(positions: list[float]) -> Ticks:
    power = math.floor(math.log10(max(map(abs, positions)) or 1))
    if -2 <= power <= 3:
        return Ticks(positions, [plain(position) for position in positions])
    return Ticks(
        positions, [plain(position / 10.0**power) for position in positions], "×" + power_of_ten(power)
    )


def linear_ticks(low: float, high: float, most: int = 5) -> Ticks:
    size = 10.0 ** math.floor(math.log10(max(abs(low), abs(high))))  # matplotlib gives up on tiny numbers
    candidates = MaxNLocator(most - 1, steps=[1, 2, 2.5, 5, 10]).tick_values(low / size, high / size)
    margin = 1e-9 * (high - low)  # without it, rounding may keep the tick at one edge and drop the other's
    inside = [float(x) * size for x in candidates if low - margin <= x * size <= high + margin]
    return _with_factor(inside or [low, high])


def log_ticks(low: float, high: float, most: int = 5) -> Ticks:
    first, last = math.ceil(math.log10(low) - 1e-9), math.floor(math.log10(high) + 1e-9)
    if last - first < 2 and high < 100 * low:
        positions = [step * 10.0**power for power in range(first - 1, last + 1) for step in (1, 2, 5)]
        inside = [position for position in positions if low <= position <= high]
        return _with_factor(inside) if len(inside) > 2 else linear_ticks(low, high, most)
    stride = math.ceil((last - first + 1) / most)
    powers = [power for power in range(first, last + 1) if power % stride == 0]
    return Ticks([10.0**power for power in powers], [power_of_ten(power) for power in powers])


def signed_ticks(threshold: float, high: float) -> Ticks:
    """The ticks of a symmetric log scale."""
    top, bottom = math.floor(math.log10(high)), round(math.log10(threshold))
    powers = range(top, bottom - 1, -2 if top - bottom < 4 else -3)
    return Ticks(
        [0, *(sign * 10.0**power for sign in (-1, 1) for power in powers)],
        ["0", *(sign + power_of_ten(power) for sign in ("−", "") for power in powers)],
    )
