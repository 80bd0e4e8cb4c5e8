"""Finding products of polynomials in a sum of CCZs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from qiskit_spidernest.algebra import gf2
from qiskit_spidernest.algebra.gf2 import Bits
from qiskit_spidernest.reduction.products.forms import MOST_TERMS, CubicForm, Triples, odd_triples
from qiskit_spidernest.reduction.products.rings import Ring, to_integers

_TRIES = 24


@dataclass(frozen=True)
class Product:
    """The sum of `tensor[i, j, k] * left[i] * right[j] * outputs[k]`, a function of i + j and k.

    Attributes:
        tensor: The coefficients.
        left: The parities that are the coefficients of one polynomial, lowest first.
        right: Those of the other.
        outputs: The parities that the product is added to.
        ring: The ring, if only the product's remainder in it matters.
    """

    tensor: Bits
    left: Bits
    right: Bits
    outputs: Bits
    ring: Ring | None


def find_products(form: CubicForm, rng: np.random.Generator) -> tuple[list[Product], Triples]:
    """The products in a form, and the terms that belong to none."""
    width = len(form.basis)
    colours = colour(form.terms, width)[form.terms]
    terms = np.take_along_axis(form.terms, np.argsort(colours, axis=1), axis=1)
    bilinear = (np.sort(colours, axis=1) == (0, 1, 2)).all(axis=1)
    products, loose = [], [terms[~bilinear]]
    for whole in _components(terms[bilinear], [0, 1, 2]):
        found, rest = _products_in(whole, width, rng)
        products += found
        loose.append(rest)
    rest = np.vstack(loose)
    if len(rest) == len(terms) and (hidden := _hidden_ring_product(form.rows, rng)):
        return [hidden], terms[:0]
    return products, rest


def colour(terms: Triples, width: int) -> NDArray[np.intp]:
    """Three colours for the coordinates, such that most terms have one of each."""
    shared = np.zeros((width, width), dtype=np.int64)
    np.add.at(shared, (terms, np.roll(terms, 1, axis=1)), 1)
    shared += shared.T
    clashes = np.zeros((width, 3), dtype=np.int64)
    colours = np.full(width, -1)
    degrees = shared.sum(axis=1)
    for _ in range(width):
        # Next is the coordinate whose best colour is the clearest choice.
        ranked = np.sort(clashes, axis=1)
        chosen = np.lexsort((degrees, ranked[:, 2], ranked[:, 1] - ranked[:, 0], colours < 0))[-1]
        colours[chosen] = clashes[chosen].argmin()
        clashes[:, colours[chosen]] += shared[chosen]
    return colours


def _components(terms: Triples, linking: list[int]) -> list[Triples]:
    """The classes of terms that are connected through their factors in the positions `linking`."""
    links = np.zeros((terms.max(initial=0) + 1,) * 2, dtype=bool)
    links[terms[:, linking[:1]], terms[:, linking[1:]]] = True
    parts = nx.connected_components(nx.Graph(np.argwhere(links).tolist()))
    return [terms[np.isin(terms[:, linking[0]], list(part))] for part in parts]


def _products_in(
    terms: Triples, width: int, rng: np.random.Generator
) -> tuple[list[Product], Triples]:
    """Try each register as the output. Several products may share it."""
    best: tuple[list[Product], Triples] = [], terms
    for turn in range(3):
        products, loose = [], [terms[:0]]
        for part in _components(np.roll(terms, turn, axis=1), [0, 1]):
            if product := _recognise(part, np.eye(width, dtype=np.uint8), rng):
                products.append(product)
            else:
                loose.append(np.roll(part, -turn, axis=1))
        if sum(map(len, loose)) < len(best[1]):
            best = products, np.vstack(loose)
        if not len(best[1]):
            break
    return best


def _recognise(terms: Triples, parities: Bits, rng: np.random.Generator) -> Product | None:
    used, places = zip(*(np.unique(axis, return_inverse=True) for axis in terms.T), strict=True)
    n, m, _ = shape = tuple(map(len, used))
    if min(n, m) < 2 or len(terms) < n * (m + 1) // 2 and len(terms) < m * (n + 1) // 2:
        return None
    tensor = np.zeros(shape, dtype=np.uint8)
    tensor[places] = 1
    # Outputs that only ever change together count as one.
    mixing, independent = gf2.row_reduce(tensor.reshape(n * m, -1))
    tensor = tensor[:, :, independent]
    left, right, outputs = (parities[indices] for indices in used)
    outputs = gf2.multiply(mixing, outputs)
    if len(outputs) >= n + m:
        return None
    labels = np.unique(np.packbits(tensor, axis=2).reshape(n * m, -1), axis=0, return_inverse=True)
    product = None
    if order := next(_hankel_orders(labels[1].reshape(n, m)), None):
        rows, columns = order
        tensor, left, right = tensor[rows][:, columns], left[rows], right[columns]
        product = Product(tensor, left, right, outputs, None)
    if n == m == len(outputs):
        return _ring_product(tensor, left, right, outputs, rng) or product
    return product


def _is_hankel(table: NDArray[np.generic]) -> bool:
    return np.array_equal(table[1:, :-1], table[:-1, 1:])


def _hankel_orders(labels: NDArray[np.intp]) -> Iterator[tuple[list[int], list[int]]]:
    """Orders of the rows and columns in which an entry depends only on i + j."""
    occurrences = np.bincount(labels.ravel())
    # The corner's label occurs once, and each next one along an edge once more.
    for corner_row, corner_column in np.argwhere(occurrences[labels] == 1)[:4].tolist():
        rows, columns = [corner_row], [corner_column]
        neighbours = np.flatnonzero(occurrences[labels[corner_row]] == 2).tolist()
        for second in neighbours:
            below = {label: row for row, label in enumerate(labels[:, corner_column].tolist())}
            rows, columns = [corner_row], [corner_column]
            while len(rows) < len(labels) and labels[rows[-1], second] in below:
                rows.append(below.pop(labels[rows[-1], second]))
            beside = {label: column for column, label in enumerate(labels[corner_row].tolist())}
            while len(rows) > 1 and labels[rows[1], columns[-1]] in beside:
                columns.append(beside.pop(labels[rows[1], columns[-1]]))
            complete = (len(set(rows)), len(set(columns))) == (len(rows), len(columns))
            if complete and (len(rows), len(columns)) == labels.shape:
                if _is_hankel(labels[rows][:, columns]):
                    yield rows, columns


def _elements(size: int, rng: np.random.Generator) -> Bits:
    """Vectors to try: the wires first, as they give light gadgets, then random sums."""
    random = rng.integers(2, size=(_TRIES, size), dtype=np.uint8)
    return np.vstack([np.eye(size, dtype=np.uint8), random])


def _orbit(vector: Bits, step: Bits) -> Bits:
    images = [vector]
    for _ in step:
        images.append(gf2.multiply(images[-1], step))
    return np.array(images)


def _ring_product(
    tensor: Bits, left: Bits, right: Bits, outputs: Bits, rng: np.random.Generator
) -> Product | None:
    """Recognise multiplication in GF(2)[x]/(f), in any three bases.

    Fixing the left factor gives a matrix. One of these, divided by an invertible one, multiplies
    the right factor by some x, and if x generates the ring its powers are the basis we want.
    """
    size = len(tensor)
    identity = np.eye(size, dtype=np.uint8)

    def slices() -> Iterator[Bits]:
        return (np.bitwise_xor.reduce(tensor[e == 1], axis=0) for e in _elements(size, rng))

    inverses = (gf2.solve(matrix, identity) for matrix in slices())
    inverse = next((matrix for matrix in inverses if matrix is not None), None)
    if inverse is None:
        return None
    for matrix in slices():
        step = gf2.multiply(matrix, inverse)
        if np.array_equal(step, identity):
            continue
        for one in [identity[0], *_elements(size, rng)[-3:]]:
            powers = _orbit(one, step)
            if (to_right := gf2.solve(powers[:-1], identity)) is None:
                continue
            # The left factor's coefficients are read from its product with one.
            times_one = np.bitwise_xor.reduce(tensor[:, one == 1], axis=1)
            to_left = gf2.multiply(gf2.multiply(times_one, inverse), to_right)
            if (from_left := gf2.solve(to_left, identity)) is None:
                return None
            table = gf2.multiply(from_left, tensor.reshape(size, -1)).reshape(tensor.shape)
            table = gf2.multiply(powers[:-1], table)
            if not _is_hankel(table):
                return None
            ring = Ring(1 << size | to_integers(gf2.multiply(powers[-1:], to_right))[0])
            factors = gf2.multiply(to_left.T, left), gf2.multiply(to_right.T, right)
            return Product(table, *factors, outputs, ring)
    return None


def _hidden_ring_product(rows: Bits, rng: np.random.Generator) -> Product | None:
    """Recognise a ring product from the signature alone, when the rows do not show its registers.

    Its form is a 3 by 3 determinant over the ring, so contracting it with a vector leaves as
    kernel that vector's multiples, and any three independent such lines serve as registers.
    """
    width = rows.shape[1]
    size = width // 3
    registers = rows[:0]
    if width % 3:
        return None
    for vector in rng.integers(2, size=(_TRIES, width), dtype=np.uint8):
        met = rows[gf2.multiply(rows, vector) == 1]
        line = gf2.null_space(gf2.multiply(met.T, met))
        if len(line) < size:
            return None
        if len(line) == size and gf2.rank(np.vstack([registers, line])) == len(registers) + size:
            registers = np.vstack([registers, line])
        if len(registers) == width:
            terms = odd_triples(gf2.multiply(rows, registers.T), MOST_TERMS)
            parities = gf2.solve(registers.T, np.eye(width, dtype=np.uint8))
            if terms is None or parities is None or (terms // size != (0, 1, 2)).any():
                return None
            return _recognise(terms, parities, rng)
    return None
