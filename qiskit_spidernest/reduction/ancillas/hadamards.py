"""The fewest inner Hadamards that a list of rotations needs, and its matrix once they are traded.

Keep the group of the products of earlier axes that have commuted with every axis since. A Hadamard
is needed just when the next axis anticommutes with one of them. That makes as many as the rank of
the upper triangle of the anticommutation matrix, which is the least possible (Vandaele, Martiel,
Perdrix and Vuillot, arXiv:2302.07040).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qiskit_spidernest.rotations.gates import Op, Rows


class Axis(NamedTuple):
    """A Pauli up to sign, with two bits per qubit. `dual` is `bits` with X and Z exchanged."""

    bits: int
    dual: int


class Term(NamedTuple):
    """A rotation in the region that trading makes.

    Attributes:
        parity: Its row of the gadget matrix.
        follows_hadamard: Whether a Hadamard is traded just before it.
        is_new: Whether it brought a new column, which is then all of its row.
    """

    parity: int
    follows_hadamard: bool
    is_new: bool


def axes_of(rows: Rows) -> list[Axis]:
    """Push the Cliffords of a Clifford+T circuit to the end, and return the axis of each T gate."""
    xs: dict[int, int] = {}
    zs: dict[int, int] = {}
    found = []
    for op, a, b in rows.tolist():
        for qubit in (a, b) if Op.CX <= op <= Op.SWAP else (a,):
            if qubit not in xs:
                xs[qubit], zs[qubit] = 1 << 2 * len(xs), 2 << 2 * len(xs)
        if op >= Op.T:
            found.append(zs[a])
        elif op == Op.CX:
            xs[a], zs[b] = xs[a] ^ xs[b], zs[a] ^ zs[b]
        elif op == Op.CZ:
            xs[a], xs[b] = xs[a] ^ zs[b], xs[b] ^ zs[a]
        elif op == Op.SWAP:
            xs[a], xs[b], zs[a], zs[b] = xs[b], xs[a], zs[b], zs[a]
        elif op == Op.H:
            xs[a], zs[a] = zs[a], xs[a]
        elif op in (Op.S, Op.SDG):
            xs[a] ^= zs[a]
        elif op in (Op.SX, Op.SXDG):
            zs[a] ^= xs[a]
    even = 4 ** len(xs) // 3
    return [Axis(bits, (bits & even) << 1 | bits >> 1 & even) for bits in found]


def terms_of(axes: Iterable[Axis]) -> Iterator[Term]:
    """Trade each Hadamard when it is first needed."""
    group, columns = Echelon(), 0
    for axis in axes:
        follows_hadamard = group.restrict_to_commuting(axis)
        parity = group.express(axis.bits, otherwise=1 << columns)
        is_new = parity == 1 << columns
        columns += is_new
        yield Term(parity, follows_hadamard, is_new)


def count_hadamards(axes: Iterable[Axis]) -> int:
    """The fewest inner Hadamards of a circuit with these rotations."""
    return sum(term.follows_hadamard for term in terms_of(axes))


class Echelon:
    """A space of bit vectors, with a linear label on each."""

    def __init__(self) -> None:
        self._by_length: dict[int, tuple[int, int]] = {}

    def express(self, vector: int, *, otherwise: int = 0) -> int:
        """Return the label of a vector. A new one joins the space, labelled `otherwise`."""
        label = 0
        while known := self._by_length.get(vector.bit_length()):
            vector, label = vector ^ known[0], label ^ known[1]
        if not vector:
            return label
        self._by_length[vector.bit_length()] = vector, label ^ otherwise
        return otherwise

    def anticommutes(self, axis: Axis) -> bool:
        """Whether any of the vectors, as a Pauli, anticommutes with the axis."""
        return any((bits & axis.dual).bit_count() & 1 for bits, _ in self._by_length.values())

    def restrict_to_commuting(self, axis: Axis) -> bool:
        """Keep the Paulis that commute with the axis, and tell whether any did not."""
        basis, dual = self._by_length, axis.dual
        clashing = [length for length, (bits, _) in basis.items() if (bits & dual).bit_count() & 1]
        if clashing:
            shortest, *others = sorted(clashing)
            bits, label = basis.pop(shortest)
            for length in others:
                basis[length] = basis[length][0] ^ bits, basis[length][1] ^ label
        return bool(clashing)
