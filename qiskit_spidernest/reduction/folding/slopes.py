"""What flipping one variable does to the phase of a path."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

from qiskit_spidernest.reduction.folding.functions import TRUE, Parity
from qiskit_spidernest.rotations.angles import ROUNDING_ERROR
from qiskit_spidernest.rotations.gates import Angle

# Phases are counted in ticks, which are fine enough for an X gate with seven controls.
TURN = 256
HALF, QUARTER, EIGHTH = TURN // 2, TURN // 4, TURN // 8

# Well within what the certificate checker allows.
_MOST_MONOMIALS = 20_000


class Slope(NamedTuple):
    """The factor (-1)^Q, or i (-1)^Q, where Q is a parity plus products of disjoint parities."""

    has_i: bool
    linear: Parity
    products: list[list[Parity]]


def in_ticks(angle: Angle) -> int | None:
    """The angle as a whole number of ticks, if it is one."""
    if not isinstance(angle, float) or not abs(angle) < 8 * math.tau:
        return None
    ticks = round(angle * TURN / math.tau)
    return ticks if abs(angle - ticks * math.tau / TURN) <= ROUNDING_ERROR else None


def slope_of(terms: list[tuple[Parity, int]]) -> tuple[Slope | None, int]:
    """The factor from adding 1 to each parity, if it is a `Slope`, and the work that this took.

    A term of k ticks on a parity p gains k (1 - 2 p), and 1 - 2 p is the product of 1 - 2 x over
    the variables x of p.
    """
    constant, linear = 0, frozenset[int]()
    fine = []
    for parity, ticks in terms:
        constant += ticks
        if ticks % QUARTER:
            fine.append((parity, ticks))
        elif ticks % HALF:
            linear ^= parity
    work = len(terms)
    if constant % QUARTER:
        return None, work
    if constant & HALF:
        linear ^= TRUE
    if not fine:
        return Slope(bool(constant & QUARTER), linear, []), work

    blocks, block_of = _blocks([parity for parity, _ in fine])
    coefficients: defaultdict[tuple[int, ...], int] = defaultdict(int)
    for parity, ticks in fine:
        own = sorted({block_of[variable] for variable in parity})
        for degree in range(1, len(own) + 1):
            ticks = -2 * ticks % TURN
            if not ticks:
                break
            work += math.comb(len(own), degree)
            if work > _MOST_MONOMIALS:
                return None, _MOST_MONOMIALS
            for monomial in combinations(own, degree):
                coefficients[monomial] += ticks
    work += len(block_of)
    products = []
    for monomial, ticks in coefficients.items():
        if ticks % HALF:
            return None, work
        if ticks & HALF and len(monomial) == 1:
            linear ^= blocks[monomial[0]]
        elif ticks & HALF:
            products.append([blocks[index] for index in monomial])
    return Slope(bool(constant & QUARTER), linear, products), work


def _blocks(parities: list[Parity]) -> tuple[list[Parity], dict[int, int]]:
    """Group the variables that always occur together, so that long parities have few parts."""
    occurrences: defaultdict[int, int] = defaultdict(int)
    for index, parity in enumerate(parities):
        bit = 1 << index
        for variable in parity:
            occurrences[variable] |= bit
    groups = defaultdict(list)
    for variable, pattern in occurrences.items():
        groups[pattern].append(variable)
    blocks = list(map(frozenset, groups.values()))
    return blocks, {variable: index for index, block in enumerate(blocks) for variable in block}
