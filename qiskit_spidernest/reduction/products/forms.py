"""A region's signature as a few plain rows and a sum of CCZs, in a basis that keeps it short."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qiskit_spidernest._native import _flips
from qiskit_spidernest.algebra import gf2
from qiskit_spidernest.algebra.gf2 import Bits
from qiskit_spidernest.deadline import Deadline

Triples = NDArray[np.int32]

MOST_TERMS = 4_000_000
_SAMPLED_ROWS = 8192


@dataclass(frozen=True)
class CubicForm:
    """A gadget matrix in a basis of its own.

    Attributes:
        basis: A row for each new coordinate, in the old coordinates.
        rows: Rows whose signature is that of the CCZs.
        terms: The coordinates of each CCZ.
        remainder: The rows that no sum of CCZs can replace.
    """

    basis: Bits
    rows: Bits
    terms: Triples
    remainder: Bits


def cubic_form(matrix: Bits, rng: np.random.Generator, deadline: Deadline) -> CubicForm | None:
    """Split a matrix of full column rank, or return None if it is far from a sum of CCZs."""
    # A CCZ adds nothing to the Gram matrix, and any other row adds at most 1 to its rank.
    if 4 * gf2.rank(gf2.multiply(matrix.T, matrix)) > len(matrix):
        return None
    identity = np.eye(matrix.shape[1], dtype=np.uint8)
    change = _light_columns(matrix, rng, deadline)
    basis = gf2.solve(change, identity)
    if basis is None or deadline.expired:
        return None
    rows = gf2.multiply(matrix, change)
    remainder = _remainder(rows)
    rows = np.vstack([rows, remainder])
    terms = odd_triples(rows, MOST_TERMS)
    return None if terms is None else CubicForm(basis, rows, terms, remainder)


def odd_triples(rows: Bits, most: int) -> Triples | None:
    """The monomials of a signature, or None if there are more than `most`."""
    return _flips.odd_triples(np.ascontiguousarray(rows), most)


def same_signature(first: Bits, second: Bits) -> bool:
    """Whether two matrices differ by a semi-triorthogonal one."""
    return odd_triples(np.vstack([first, second]), 0) is not None


def _light_columns(matrix: Bits, rng: np.random.Generator, deadline: Deadline) -> Bits:
    """An invertible G for which `matrix @ G` has few ones.

    A circuit's own wires each meet few gates, so they show as light sums of columns.
    """
    spanning = gf2.independent_rows(matrix)
    others = np.setdiff1d(np.arange(len(matrix)), spanning)
    sample = matrix[[*spanning, *rng.permutation(others)[:_SAMPLED_ROWS]]].T
    width, order = len(spanning), np.arange(sample.shape[1])
    best = sample[:0]
    # Greedy descent leaves a few heavy columns, but different ones from each echelon form.
    for _ in range(3):
        echelon = gf2.row_reduce(sample[:, order])[0][:, np.argsort(order)]
        light = _flips.lighten(np.ascontiguousarray(echelon), deadline.seconds_left, deadline.flag)
        pool = np.vstack([best, light])
        pool = pool[np.argsort(pool.sum(axis=1), kind="stable")]
        pool = pool[gf2.independent_rows(pool[:, :width])]
        best = _flips.lighten(pool, deadline.seconds_left, deadline.flag)
        order = rng.permutation(order)
    change = gf2.solve(matrix[spanning], best[:, :width].T)
    assert change is not None
    return change


def _remainder(rows: Bits) -> Bits:
    """Few rows with the same Gram matrix: where possible, the stray gates themselves."""
    gram = gf2.multiply(rows.T, rows)
    if not gram.any():
        return rows[:0]
    # A stray gate is still a row, or it lay on a wire and cancelled a row of a CCZ.
    by_weight = rows[np.argsort(rows.sum(axis=1), kind="stable")]
    candidates = np.vstack([np.eye(len(gram), dtype=np.uint8), by_weight])
    candidates = candidates[~gf2.multiply(candidates, gf2.null_space(gram).T).any(axis=1)]
    preimages = gf2.solve(gram, candidates.T)
    assert preimages is not None
    # Taking out r = Gx lowers the rank of G when r.x = 1, and spares the others with r.x = 0.
    usable = (candidates & preimages.T).sum(axis=1) % 2 == 1
    found = []
    while usable.any():
        row = candidates[usable.argmax()]
        found.append(row)
        gram ^= np.outer(row, row)
        usable &= gf2.multiply(row, preimages) == 0
    while gram.any():
        if gram.diagonal().any():
            taken = [gram[gram.diagonal().argmax()].copy()]
        else:
            first, second = gram[np.argwhere(gram)[0]]
            taken = [first, second, first ^ second]
        for row in taken:
            gram ^= np.outer(row, row)
        found += taken
    return np.array(found)
