"""Branch-free exp and log on lanes, accurate to a few parts in 1e16. numba has no SIMD versions.

`rough_exp` and `rough_log` only steer Newton's method. They are accurate to 1e-4, and to fifth order near
exp(0) = 1.
"""

import math

from yt_thermion.engine.lanes import (
    Lanes,
    at_least,
    at_most,
    biased_exponent,
    equation,
    low_bits_to_exponent,
    where,
)

_LN2 = math.log(2)
_SQRT2 = math.sqrt(2)
# ln 2 in two parts, the first short enough that its product with an exponent is exact.
_LN2_HIGH = 0.693145751953125
_LN2_LOW = 1.4286068203094173e-06
# Adding this rounds to an integer, and leaves it in the low bits with the exponent's bias.
_ROUNDER = 1.5 * 2.0**52 + 1023
# exp is zero below this, which keeps most products clear of slow subnormal numbers.
_UNDERFLOW = -650.0
_OVERFLOW = 700.0

# Taylor coefficients, highest first: of (exp(x) - 1 - x)/x², of (exp(x) - 1)/x, and of 2 atanh(s)/s in s².
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, 1, -1))
_SHORT_SERIES = tuple(1 / math.factorial(n) for n in range(6, 0, -1))
_ATANH_SERIES = tuple(2 / n for n in range(19, 0, -2))


@equation
def polynomial(x: Lanes, coefficients: tuple[float, ...]) -> Lanes:
    """Horner's rule on pairs of terms, which halves the chain of dependent operations."""
    square = x * x
    total = coefficients[0] * x + coefficients[1]
    for i in range(2, len(coefficients), 2):
        total = total * square + (coefficients[i] * x + coefficients[i + 1])
    return total


@equation
def _reduce_for_exp(x: Lanes) -> tuple[Lanes, Lanes]:
    """2^k and a small remainder r, such that exp(x) = 2^k exp(r)."""
    rounded = x * (1 / _LN2) + _ROUNDER
    k = rounded - _ROUNDER
    return low_bits_to_exponent(rounded), (x - k * _LN2_HIGH) - k * _LN2_LOW


@equation
def _exp_parts(x: Lanes) -> tuple[Lanes, Lanes]:
    """2^k and m such that exp(x) = 2^k (1 + m)."""
    scale, r = _reduce_for_exp(at_most(at_least(x, _UNDERFLOW), _OVERFLOW))
    return scale, r + r * r * polynomial(r, _EXP_SERIES)


@equation
def exp(x: Lanes) -> Lanes:
    scale, excess = _exp_parts(x)
    return where(x < _UNDERFLOW, 0.0, scale * excess + scale)


@equation
def expm1(x: Lanes) -> Lanes:
    scale, excess = _exp_parts(x)
    return scale * excess + (scale - 1.0)


@equation
def rough_exp(x: Lanes) -> Lanes:
    """exp(x) to 1e-4, for |x| below 650."""
    scale, r = _reduce_for_exp(x)
    return scale * (1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24)))))


@equation
def short_exp(x: Lanes) -> Lanes:
    """exp(x) to 3e-7, for |x| below 650."""
    scale, r = _reduce_for_exp(x)
    return scale * (1.0 + r * polynomial(r, _SHORT_SERIES))


@equation
def bounded_exp(x: Lanes, least: float, most: float) -> Lanes:
    """`short_exp`, with x held within bounds beyond which a term is negligible, so products stay in range."""
    return short_exp(at_most(at_least(x, least), most))


@equation
def _reduce_for_log(x: Lanes) -> tuple[Lanes, Lanes]:
    """ln 2^k and 2^k, for the power of two nearest to a positive x."""
    k = biased_exponent(x * _SQRT2) - 1023.0
    return k * _LN2, low_bits_to_exponent(k + _ROUNDER)


@equation
def _log_of_sum(offset: float, x: Lanes) -> Lanes:
    """ln(offset + x), without rounding the sum."""
    whole, power = _reduce_for_log(offset + x)
    s = (x + (offset - power)) / (x + (offset + power))
    return whole + s * polynomial(s * s, _ATANH_SERIES)


@equation
def log(x: Lanes) -> Lanes:
    return _log_of_sum(0.0, x)


@equation
def log1p(x: Lanes) -> Lanes:
    return _log_of_sum(1.0, x)


@equation
def rough_log(x: Lanes) -> Lanes:
    whole, power = _reduce_for_log(x)
    s = (x - power) / (x + power)
    return whole + s * (2.0 + s * s * (2 / 3))
