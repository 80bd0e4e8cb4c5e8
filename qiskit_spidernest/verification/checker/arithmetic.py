"""Adding and comparing angles: exactly where they are integers or symbols."""

from __future__ import annotations

import math
from typing import TypeAlias

from qiskit.circuit import ParameterExpression

# An `int` counts eighths of a turn, that is, multiples of π/4. The others are in radians.
Amount: TypeAlias = int | float | ParameterExpression

# Floats closer than this, in radians, differ by rounding: in a sum, or in a file's digits.
ROUNDING = 1e-11
# Larger floats are too far apart to be added to within that.
_LARGEST_PRECISE = 4096.0


def radians(amount: Amount) -> float | ParameterExpression:
    """The amount in radians."""
    return amount * math.pi / 4 if isinstance(amount, int) else amount


def simplified(angle: float | ParameterExpression) -> float | ParameterExpression:
    """An equal angle modulo 4π: a small float, unless it depends on a parameter."""
    if isinstance(angle, ParameterExpression):
        try:
            angle = angle.numeric(strict=False)
        except TypeError:
            return angle
    angle = float(angle)
    if _LARGEST_PRECISE < abs(angle) < math.inf:
        # The sine and cosine reduce their argument exactly, which `%` does not.
        return 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))
    return angle


def combine(a: Amount, sign: int, b: Amount) -> Amount:
    """a + sign * b."""
    if isinstance(a, int) and isinstance(b, int):
        return a + sign * b
    return simplified(radians(a) + radians(b) if sign > 0 else radians(a) - radians(b))


def rounded_eighths(amount: Amount) -> int | None:
    """The amount as eighths of a turn, if it is a whole number of them up to rounding."""
    if isinstance(amount, int):
        return amount
    if isinstance(amount, ParameterExpression) or not math.isfinite(amount):
        return None
    eighths = round(amount * 4 / math.pi)
    return eighths if abs(amount - radians(eighths)) <= ROUNDING else None
