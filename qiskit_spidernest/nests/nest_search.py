"""Choosing the S4 instances that turn a nest into a Clifford.

The paper inserts a nest for each monomial of the indicator polynomial, of which there can be
2^rank. Here a nest may leave wires idle. One S4 instance trades a gadget on four or more wires for
lighter ones, and a semi-triorthogonal matrix has no odd gadget left once all are that light. Always
freeing a gadget's last wires means that whatever it spawns is a prefix of it and at most three
further wires, so a gadget of weight w takes O(w^4) steps.
"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import reduce
from operator import xor
from typing import NamedTuple

from qiskit_spidernest.algebra import gf2
from qiskit_spidernest.algebra.gadgets import pack_rows, set_bits, sums, unpack_rows

# Looking for a nest in plain sight takes time quadratic in the number of gadgets.
_MAX_SEARCHED = 400


class Coset(NamedTuple):
    """Gadgets of one power on `offset` plus every sum of the `directions`."""

    offset: int
    directions: list[int]
    power: int


def cancelling_nests(totals: Counter[int], level: int) -> Iterator[Coset]:
    """Nests that make all the powers of an identity Clifford. Each is added into `totals`."""
    turn = 1 << level
    # Once the lowest bit of every power is clear, what is left is a nest of the level below.
    for bit in range(level - 2):
        for find in (_in_plain_sight, _by_weight):
            odd = {parity for parity, power in totals.items() if parity and power >> bit & 1}
            for target, directions in find(odd, level + 1 - bit):
                # Any odd multiple would do; this one removes a gadget altogether.
                power = -totals[target] % turn
                for parity in sums(directions, target):
                    totals[parity] += power
                yield Coset(target, directions, power)


def _in_plain_sight(odd: set[int], dimension: int) -> Iterator[tuple[int, list[int]]]:
    """Cosets that lie mostly in `odd`, each as a member and directions. They keep proofs short."""
    while 0 < len(odd) <= _MAX_SEARCHED:
        points = odd | {0}
        directions: list[int] = []
        whole = points
        while len(directions) < dimension - 1:
            # `whole` has the least member of each coset of the directions that lies in `points`.
            steps = Counter(itertools.starmap(xor, itertools.combinations(sorted(whole), 2)))
            if not steps:
                return
            step = steps.most_common(1)[0][0]
            directions.append(step)
            whole = {point for point in whole if point < point ^ step and point ^ step in whole}
        start = min(whole)
        others = Counter(_least(point, directions) for point in sorted(points))
        del others[start]
        if not others:
            return
        directions.append(start ^ others.most_common(1)[0][0])
        coset = set(sums(directions, start)) - {0}
        if 2 * len(coset & odd) <= len(coset):
            return
        yield min(coset & odd), directions
        odd ^= coset


def _least(point: int, directions: list[int]) -> int:
    """The least member of a coset, if no direction holds the highest bit of an earlier one."""
    for direction in directions:
        point = min(point, point ^ direction)
    return point


def _by_weight(odd: set[int], dimension: int) -> Iterator[tuple[int, list[int]]]:
    """Cosets that clear `odd`, from its heaviest member down, in a basis of its lightest ones."""
    parities = sorted(odd, key=lambda parity: (parity.bit_count(), parity))
    coordinates, pivots = gf2.row_reduce(unpack_rows(parities, max(odd, default=0).bit_length()).T)
    wires = [parities[pivot] for pivot in pivots]
    pending = defaultdict(set)
    for row in pack_rows(coordinates.T):
        pending[row.bit_count()].add(row)
    for weight in range(max(pending, default=0), dimension - 1, -1):
        for row in sorted(pending[weight]):
            support = list(set_bits(row))
            free = support[-dimension:]
            yield reduce(xor, (wires[at] for at in support)), [wires[at] for at in free]
            for lighter in sums((1 << at for at in free), row)[1:]:
                pending[lighter.bit_count()] ^= {lighter}


def simplest(coset: Coset) -> Coset:
    """The same gadgets, described by directions in reduced echelon form and the least offset."""
    basis: list[int] = []
    for given in coset.directions:
        direction = _least(given, basis)
        basis = [*(min(other, other ^ direction) for other in basis), direction]
    return Coset(_least(coset.offset, basis), sorted(basis), coset.power)
