"""The symmetries of a ring product, and the search for few points that share some of them.

With a trace t, the product is the form t(abc). As a sum of CCZs that equals t(det) on triples
of ring elements, so it is kept by every 3 by 3 matrix of determinant 1 over the ring, and in
a field also by squaring. A group splits the points into a few orbits, which makes a short union
of orbits far easier to find than a short set of points.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from qiskit_spidernest._native import _flips
from qiskit_spidernest.algebra import gf2
from qiskit_spidernest.algebra.gf2 import Bits
from qiskit_spidernest.reduction.products.rings import Ring, X, is_field, to_bits, to_integers

_WORK_PER_GROUP = 1_000_000


@cache
def trace_form(ring: Ring) -> Bits:
    """The tensor of t(abc). Outside fields, t is the top coefficient."""
    table = ring.table()
    if is_field(ring):
        pairing = gf2.multiply(table, np.trace(table, axis1=1, axis2=2) % 2)
    else:
        pairing = table[:, :, -1]
    return gf2.multiply(table, pairing)


def scramble(ring: Ring, parities: Bits, rng: np.random.Generator) -> Bits:
    """Other parities for the three factors, on which the trace form has the same signature."""
    factors = parities.reshape(3, ring.degree, -1).copy()
    for _ in range(8):
        target, source = rng.permutation(3)[:2]
        scaling = ring.scaling(int(rng.integers(2 ** min(ring.degree, 62))))
        factors[target] ^= gf2.multiply(scaling.T, factors[source])
    return factors.reshape(parities.shape)


def symmetric_points(ring: Ring, known: list[int]) -> list[int]:
    """The fewest points found for the trace form of a `field`; `known` is a set to beat."""
    starts = np.arange(8**ring.degree, dtype=np.uint64)
    best = np.array(known, dtype=np.uint64)
    for generators in _groups(ring):
        images = [to_integers(generator.T) for generator in generators]
        best = _flips.lightest_orbits(images, starts, best, 0, _WORK_PER_GROUP)
    return best.tolist()


def _groups(ring: Ring) -> Iterator[list[Bits]]:
    """A scaling by three roots of unity whose product is 1, with squaring or a rotation."""
    size, units = ring.degree, 2**ring.degree - 1
    identity = np.eye(3, dtype=np.uint8)
    squaring = np.kron(identity, to_bits(ring.powers(ring.times(X, X), size), size))
    rotation = np.roll(np.eye(3 * size, dtype=np.uint8), size, axis=1)
    for order in (order for order in range(1, units + 1) if units % order == 0):
        roots = ring.powers(ring.power(X, units // order), order)
        for exponent in range((order + 1) // 2):
            scaling = np.zeros_like(rotation)
            for axis, power in enumerate([1, exponent, -1 - exponent]):
                scaling |= np.kron(np.diag(identity[axis]), ring.scaling(roots[power % order]))
            yield [scaling, squaring]
            if order < 2 * size:
                yield [scaling, rotation]
                yield [scaling, gf2.multiply(rotation, squaring)]
