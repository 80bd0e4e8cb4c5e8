"""Deciding what an angle is: a multiple of π/4, another number, or symbolic."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qiskit.circuit import ParameterExpression

from qiskit_spidernest.rotations.gates import Angle

EIGHTH_TURN = math.pi / 4

# What a few operations on angles of up to a full turn can lose.
ROUNDING_ERROR = 2e-14

# Beyond this, neighbouring floats are about 1e-12 apart, so a sum would no longer be exact.
_LARGEST_ADDABLE = 4096.0


def evaluate(angle: Angle) -> Angle:
    """Return the angle as a float if its value depends on no parameter, and otherwise as it is."""
    if not isinstance(angle, ParameterExpression):
        return float(angle)
    try:
        return float(angle.numeric(strict=False))
    except TypeError:
        return angle


def is_huge(angle: Angle) -> bool:
    """Tell whether adding to the angle would lose precision. Infinities and NaN count."""
    value = evaluate(angle)
    return isinstance(value, float) and not abs(value) <= _LARGEST_ADDABLE


def eighth_turns(angle: Angle) -> int | None:
    """Return k mod 16 if the angle is k·π/4 to rounding error, and otherwise None."""
    value = evaluate(angle)
    if not isinstance(value, float) or not abs(value) <= _LARGEST_ADDABLE:
        return None
    nearest = round(value / EIGHTH_TURN)
    if abs(value - nearest * EIGHTH_TURN) > max(ROUNDING_ERROR, 2 * math.ulp(value)):
        return None
    return nearest % 16


def add_angles(terms: Sequence[Angle]) -> Angle:
    """Add in halves, since each symbolic addition copies the parameters of both sides."""
    if len(terms) <= 1:
        return terms[0] if terms else 0.0
    middle = len(terms) // 2
    return add_angles(terms[:middle]) + add_angles(terms[middle:])
