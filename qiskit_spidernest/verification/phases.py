"""Phases that add exactly: whole eighths of a turn, or radians plus multiples of unknowns."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, field
from typing import TypeAlias

from qiskit.circuit import ParameterExpression

EIGHTH = math.pi / 4
# Operators closer than this count as equal: it leaves room for rounded angles, and no more.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class _Unknown:
    """A parameter or a non-linear expression. Parameters of one name are the same unknown."""

    text: str
    names: frozenset[str]
    expression: ParameterExpression = field(compare=False)

    @classmethod
    def of(cls, expression: ParameterExpression) -> _Unknown:
        return cls(str(expression), frozenset(p.name for p in expression.parameters), expression)


@dataclass(frozen=True, slots=True)
class Angle:
    """An angle modulo 2π. Adding an `int` adds that many eighths of a turn."""

    radians: float = 0.0
    terms: dict[_Unknown, float] = field(default_factory=dict)

    @classmethod
    def of(cls, value: float | ParameterExpression, scale: float = 1.0) -> Angle:
        """The angle `scale * value`. Scaling comes first, since it does not respect 2π."""
        terms = {}
        if isinstance(value, ParameterExpression) and value.parameters:
            slopes = {parameter: value.gradient(parameter) for parameter in value.parameters}
            if not all(isinstance(slope, int | float) for slope in slopes.values()):
                return cls(0.0, {_Unknown.of(value): scale})
            terms = {_Unknown.of(p): scale * slope for p, slope in slopes.items() if slope}
            try:
                value = value.bind(dict.fromkeys(slopes, 0))
            except ZeroDivisionError:
                return cls(0.0, {_Unknown.of(value): scale})
        radians = scale * float(value)
        # Sine and cosine reduce a huge angle exactly, which dividing by a rounded 2π does not.
        return cls(math.atan2(math.sin(radians), math.cos(radians)), terms)

    def __add__(self, other: Phase) -> Angle:
        if isinstance(other, int):
            other = Angle(other % 8 * EIGHTH)
        terms = self.terms | other.terms
        for unknown in self.terms.keys() & other.terms.keys():
            terms[unknown] += self.terms[unknown]
            if abs(terms[unknown]) <= 1e-14 * abs(self.terms[unknown]):
                del terms[unknown]
        return Angle(math.remainder(self.radians + other.radians, math.tau), terms)

    __radd__ = __add__

    def __neg__(self) -> Angle:
        return Angle(-self.radians, {unknown: -weight for unknown, weight in self.terms.items()})

    def value(self) -> float | ParameterExpression:
        """The angle as Qiskit writes it."""
        multiples = (weight * unknown.expression for unknown, weight in self.terms.items())
        return sum(multiples, start=self.radians)


Phase: TypeAlias = int | Angle


def radians(phase: Phase) -> float:
    """A phase without unknowns, in radians."""
    return phase * EIGHTH if isinstance(phase, int) else phase.radians


def unit(phase: Phase) -> complex:
    """The complex number exp(i phase)."""
    return cmath.exp(1j * radians(phase))
