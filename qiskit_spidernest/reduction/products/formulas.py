"""A large product as a sum of products in small rings, each with a short set of points."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from qiskit_spidernest.algebra import gf2
from qiskit_spidernest.algebra.gf2 import Bits
from qiskit_spidernest.reduction.kernel import reduce_matrix
from qiskit_spidernest.reduction.products.places import (
    HIGHEST_DEGREE,
    choose_places,
    tower_coordinates,
)
from qiskit_spidernest.reduction.products.points import as_points, as_rows, ccz_blocks, chain
from qiskit_spidernest.reduction.products.recognition import Product
from qiskit_spidernest.reduction.products.rings import (
    Ring,
    X,
    coprime_parts,
    field,
    is_field,
    to_bits,
    to_integers,
)
from qiskit_spidernest.reduction.products.symmetry import scramble, symmetric_points, trace_form


@dataclass(frozen=True)
class _Part:
    """A product in a small ring. Row i of `left` or `right` is the image of x^i in it."""

    ring: Ring
    left: Bits
    right: Bits


@dataclass(frozen=True)
class Formulas:
    """Builds formulas. A `thorough` one spends about a second, once, on the small rings."""

    thorough: bool

    def blocks(self, product: Product, rng: np.random.Generator | None = None) -> list[list[int]]:
        """Even sets that add up to the product: the cheapest, or with `rng` a random cheap one."""
        return self._blocks(product, HIGHEST_DEGREE, rng)

    def _blocks(
        self, product: Product, highest: int, rng: np.random.Generator | None
    ) -> list[list[int]]:
        parts = self._split(product, highest, rng)
        blocks = []
        for part, outputs in zip(parts, _interpolate(product, parts), strict=True):
            left = gf2.multiply(part.left.T, product.left)
            parities = np.vstack([left, gf2.multiply(part.right.T, product.right), outputs])
            if rng is not None:
                parities = scramble(part.ring, parities, rng)
            blocks.append(to_integers(gf2.multiply(_ring_points(part.ring, self), parities)))
        return blocks

    def _split(
        self, product: Product, highest: int, rng: np.random.Generator | None
    ) -> list[_Part]:
        @cache
        def cost(ring: Ring) -> float:
            noise = 1.0 if rng is None else rng.uniform(1, 1.3)
            return noise * (len(_ring_points(ring, self)) - 2)

        n, m, _ = product.tensor.shape
        ring = product.ring
        options = []
        bases = [1]
        if ring is not None and is_field(ring):
            bases += [base for base in range(2, highest + 1) if n % base == 0]
        elif ring is not None and len(factors := coprime_parts(ring.modulus)) > 1:
            rings = [Ring(power) for _, power in factors]
            residues = [to_bits((r.times(1, 1 << i) for i in range(n)), r.degree) for r in rings]
            options.append([_Part(r, map_, map_) for r, map_ in zip(rings, residues, strict=True)])
        for base in bases:
            places = choose_places(base, (n + m) // base - 1, min(highest, max(n, m)), cost, rng)
            if places is None:
                continue
            maps = [[place.evaluation(base, size // base) for place in places] for size in (n, m)]
            if ring is not None and base > 1:
                tower = tower_coordinates(ring, base)
                maps = [[gf2.multiply(tower, evaluation) for evaluation in maps[0]]] * 2
            options.append([_Part(p.ring, *pair) for p, *pair in zip(places, *maps, strict=True)])
        return min(options, key=lambda parts: sum(cost(part.ring) for part in parts))


def _interpolate(product: Product, parts: list[_Part]) -> list[Bits]:
    """For each part, the parities that its result must be added to."""
    n, m, _ = product.tensor.shape
    values = []
    for part in parts:
        size = part.ring.degree
        half = gf2.multiply(part.left, trace_form(part.ring).reshape(size, -1))
        values.append(gf2.multiply(part.right, half.reshape(n, size, size)).reshape(n * m, size))
    weights = gf2.solve(np.hstack(values), product.tensor.reshape(n * m, -1))
    assert weights is not None, "the places determine the product"
    ends = np.cumsum([part.ring.degree for part in parts])
    return np.split(gf2.multiply(weights, product.outputs), ends[:-1])


@cache
def _ring_points(ring: Ring, formulas: Formulas) -> Bits:
    """An even set of points for the trace form of a ring."""
    size, tensor = ring.degree, trace_form(ring)
    if size <= 3:
        outputs = to_integers(tensor.reshape(-1, size))
        pairs = np.ndindex(size, size)
        terms = [
            (1 << i, 1 << size + j, c << 2 * size)
            for (i, j), c in zip(pairs, outputs, strict=True)
            if c
        ]
        points = chain(ccz_blocks(terms))
    else:
        product = Product(tensor, *np.split(np.eye(3 * size, dtype=np.uint8), 3), ring)
        points = chain(formulas._blocks(product, min(size - 1, HIGHEST_DEGREE), None))
    if size <= HIGHEST_DEGREE:
        if 1 < size <= (6 if formulas.thorough else 4) and ring == field(size):
            points = symmetric_points(ring, points)
        work = 100_000_000 if formulas.thorough and size == 5 else None
        points = as_points(reduce_matrix(as_rows(points, 3 * size), work=work))
    return to_bits(points, 3 * size)
