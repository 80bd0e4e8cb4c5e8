"""Signed Paulis carried forward through Clifford gates."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from qiskit_spidernest.rotations.gates import Op

Gate: TypeAlias = tuple[int, int, int]

_INVERSES: dict[int, int] = {Op.S: Op.SDG, Op.SDG: Op.S, Op.SX: Op.SXDG, Op.SXDG: Op.SX}
_SPELLINGS: dict[int, tuple[int, ...]] = {
    Op.Y: (Op.X, Op.Z),
    Op.SDG: (Op.S, Op.Z),
    Op.SX: (Op.H, Op.S, Op.H),
    Op.SXDG: (Op.H, Op.SDG, Op.H),
}


class Tableau:
    """Paulis, all the identity at first. Where `x` and `z` are both set there is a Y.

    Attributes:
        x: A row per wire and a column per Pauli.
        z: Likewise.
        negative: The sign of each Pauli.
    """

    def __init__(self, wires: int, paulis: int) -> None:
        self.x = np.zeros((wires, paulis), dtype=bool)
        self.z = np.zeros((wires, paulis), dtype=bool)
        self.negative = np.zeros(paulis, dtype=bool)

    def apply(self, op: int, a: int, b: int = 0) -> None:
        """Replace each Pauli P by G P G†."""
        x, z = self.x, self.z
        if op == Op.CX:
            self.negative ^= x[a] & z[b] & (x[b] == z[a])
            x[b] ^= x[a]
            z[a] ^= z[b]
        elif op == Op.CZ:
            self.negative ^= x[a] & x[b] & (z[a] ^ z[b])
            z[a] ^= x[b]
            z[b] ^= x[a]
        elif op == Op.SWAP:
            x[[a, b]], z[[a, b]] = x[[b, a]], z[[b, a]]
        elif op == Op.H:
            self.negative ^= x[a] & z[a]
            x[a], z[a] = z[a], x[a].copy()
        elif op == Op.S:
            self.negative ^= x[a] & z[a]
            z[a] ^= x[a]
        elif op in (Op.X, Op.Z):
            self.negative ^= z[a] if op == Op.X else x[a]
        else:
            for factor in _SPELLINGS[op]:
                self.apply(factor, a)

    def factors(self, pauli: int) -> list[tuple[int, int]]:
        """A Pauli less its sign, as (Op.X, Op.Y or Op.Z, wire)."""
        x, z = self.x[:, pauli], self.z[:, pauli]
        return [
            (Op.Z if not x[wire] else Op.Y if z[wire] else Op.X, wire)
            for wire in np.flatnonzero(x | z).tolist()
        ]


def inverse(gates: list[Gate]) -> list[Gate]:
    """Undo Clifford gates."""
    return [(_INVERSES.get(op, op), a, b) for op, a, b in reversed(gates)]


def onto_one_wire(factors: list[tuple[int, int]]) -> tuple[list[Gate], int]:
    """Clifford gates that take a product of X, Y and Z to +Z on one of its wires, and that wire."""
    gates: list[Gate] = [(_TO_Z[op], wire, 0) for op, wire in factors if op != Op.Z]
    target = factors[-1][1]
    return gates + [(Op.CX, wire, target) for _, wire in factors[:-1]], target


_TO_Z: dict[int, int] = {Op.X: Op.H, Op.Y: Op.SX}
