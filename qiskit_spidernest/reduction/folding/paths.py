"""A circuit as a sum over paths, simplified as it is read.

Each Hadamard gives its wire a new variable, and each phase gate adds a term to the phase of a
path. When a variable y has left every wire and only flips the sign, as (-1)^(y Q), the paths with
Q = 1 cancel. That fixes the newest variable as a function of earlier ones, which is how a Toffoli
shows itself, however it is spelt.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.reduction.folding.functions import (
    ONE,
    TRUE,
    Catalogue,
    Functions,
    Parity,
    as_polynomial,
)
from qiskit_spidernest.rotations.gates import GateList, Op
from qiskit_spidernest.rotations.steps import Sum

_H, _X, _Y, _CX, _CZ, _SWAP, _T, _RZ, _PIN_Z, _PIN_X = (
    int(Op[name]) for name in ("H", "X", "Y", "CX", "CZ", "SWAP", "T", "RZ", "PIN_Z", "PIN_X")
)
_EIGHTHS = {Op.Z: 4, Op.S: 2, Op.SDG: 6, Op.T: 1, Op.TDG: 7}
# Up to a global phase, these are a Hadamard with this phase gate on either side.
_AROUND_HADAMARD = {Op.SX: 6, Op.SXDG: 2}
_ROWS_BETWEEN_CHECKS = 256
_LONGEST_PARITY = 48
_NOTHING: Parity = frozenset()


class PathSum:
    """What each rotation acts on, once the paths that cancel have been summed.

    Attributes:
        functions: The variables, numbered in order of time.
        parities: What the wire holds at each rotation that has been read, by rotation number.
        sums: The simplifications made, in order.
        sums_before: How many of them came before each rotation.
        summed: The variables that they removed.
    """

    def __init__(self, gates: GateList) -> None:
        self.functions = Functions()
        self.parities: dict[int, Parity] = {}
        self.sums: list[Sum] = []
        self.sums_before: dict[int, int] = {}
        self.summed: set[int] = set()
        self._rows = gates.rows
        self._wires = [frozenset([self.functions.new_variable()]) for _ in range(gates.num_qubits)]
        self._seen = Catalogue(self.functions)
        self._seen.add(_NOTHING)
        # The variables that may yet be summed; the wires and the terms that hold each of them.
        self._open: set[int] = set()
        self._holders: dict[int, set[int]] = {}
        self._terms_with: dict[int, list[Parity]] = {}
        # The phase in eighths of a turn, less the terms that hold no open variable.
        self._terms: dict[Parity, int] = {}

    def read(self, work: int, deadline: Deadline) -> None:
        """Read the gates, or as many as the work and the time allow."""
        for start in range(0, len(self._rows), _ROWS_BETWEEN_CHECKS):
            if self.functions.work > work or deadline.expired:
                return
            self._read_rows(self._rows[start : start + _ROWS_BETWEEN_CHECKS].tolist())
            self.functions.work += _ROWS_BETWEEN_CHECKS

    def renumbered(self, sums: list[Sum]) -> list[Sum]:
        """Number the variables by qubit and then by time, as certificates do.

        The rows that were not read have variables too, so they are counted from the gates.
        """
        ops, qubits = self._rows[:, 0], self._rows[:, 1]
        later = qubits[np.isin(ops, [Op.H, Op.SX, Op.SXDG, Op.PIN_X])]
        owners = np.concatenate([[-1], np.arange(len(self._wires)), later])
        number = np.argsort(np.argsort(owners, kind="stable")).tolist()
        return [
            Sum(
                number[one.over],
                None if one.fixes is None else number[one.fixes],
                sorted(number[variable] for variable in one.shift),
                one.vanishes,
            )
            for one in sums
        ]

    def _read_rows(self, rows: list[list[int]]) -> None:
        wires = self._wires
        for op, qubit, other in rows:
            parity = wires[qubit] if wires else _NOTHING
            if _T <= op <= _RZ:
                self.parities[other], self.sums_before[other] = parity, len(self.sums)
            if op == _CX:
                wires[other] ^= parity
                self._toggle_holder(parity, other)
                self.functions.work += len(wires[other]) >> 3
            elif op in _EIGHTHS:
                self._add_phase(parity, _EIGHTHS[op])
            elif op == _H:
                self._hadamard(qubit)
            elif op in _AROUND_HADAMARD:
                self._add_phase(parity, _AROUND_HADAMARD[op])
                self._hadamard(qubit)
                self._add_phase(wires[qubit], _AROUND_HADAMARD[op])
            elif op in (_X, _Y):
                self._add_phase(parity, 4 * (op == _Y))
                wires[qubit] ^= TRUE
            elif op == _CZ:
                self._add_sign(parity, wires[other])
            elif op == _SWAP:
                self._put(qubit, wires[other])
                self._put(other, parity)
            elif op in (_RZ, _PIN_Z, _PIN_X):
                self._open -= parity
                if op == _PIN_X:
                    wires[qubit] = frozenset([self.functions.new_variable()])

    def _put(self, qubit: int, parity: Parity) -> None:
        self._toggle_holder(parity ^ self._wires[qubit], qubit)
        self._wires[qubit] = parity

    def _toggle_holder(self, parity: Parity, qubit: int) -> None:
        for variable in parity & self._open:
            self._holders[variable] ^= {qubit}

    def _add_phase(self, parity: Parity, eighths: int) -> None:
        if self._open.isdisjoint(parity):
            return
        if ONE in parity:
            parity, eighths = parity ^ TRUE, -eighths
        if parity in self._terms:
            self._terms[parity] += eighths
            return
        self._terms[parity] = eighths
        for variable in parity & self._open:
            self._terms_with[variable].append(parity)

    def _add_sign(self, first: Parity, second: Parity) -> None:
        """Multiply by -1 where both parities are 1."""
        if first and second:
            self._add_phase(first, 2)
            self._add_phase(second, 2)
            self._add_phase(first ^ second, 6)

    def _hadamard(self, qubit: int) -> None:
        old, new = self._wires[qubit], self.functions.new_variable()
        for leaving in sorted(old & self._open, reverse=True):
            if len(self._holders[leaving]) == 1 and self._sum(leaving, qubit, new):
                return
        self._seen.add(old)
        self._put(qubit, self._opened(new))
        self._add_sign(old, self._wires[qubit])

    def _opened(self, variable: int) -> Parity:
        self._open.add(variable)
        self._holders[variable], self._terms_with[variable] = set(), []
        return frozenset([variable])

    def _sum(self, leaving: int, qubit: int, new: int) -> bool:
        """Make the Hadamard that brings in `new` and sum over `leaving`, if a rule allows."""
        slope = self._slope(leaving)
        if slope is None:
            return False
        is_quarter, linear, products = slope
        if is_quarter and products:
            return False
        self._open.remove(leaving)
        self.summed.add(leaving)
        del self._holders[leaving]
        gone = frozenset([leaving])
        if is_quarter:  # 1 + i (-1)^Q is (-i)^Q, but for a constant factor
            value = self._opened(new)
            self._add_phase(linear ^ value, 6)
            self.sums.append(Sum(leaving, None, [], False))
        else:
            value = self._solve(new, linear, products)
            self.sums.append(Sum(leaving, new, list(value - {new}), new not in value))
        for parity in self._terms_with.pop(leaving):
            if eighths := self._terms.pop(parity, 0) % 8:
                self._add_phase(parity - gone, eighths)
        self._add_sign(self._wires[qubit] - gone, value)
        self._put(qubit, value)
        return True

    def _slope(self, variable: int) -> tuple[bool, Parity, set[tuple[int, int]]] | None:
        """Write what setting the variable adds to the phase as 4 Q or 2 + 4 Q eighths, if it is.

        Returns:
            Whether there is the 2, the linear part of Q, and its products of two variables.
        """
        constant = 0
        weights: dict[int, int] = {}
        odd = []
        for parity in self._terms_with[variable]:
            self.functions.work += len(parity)
            if eighths := self._terms.get(parity, 0) % 8:
                constant += eighths
                for other in parity:
                    weights[other] = weights.get(other, 0) + eighths
                if eighths % 2:
                    odd.append(parity)
        if any(weight % 2 for weight in weights.values()):
            return None
        if max(map(len, odd), default=0) > _LONGEST_PARITY:
            return None
        products: set[tuple[int, int]] = set()
        for parity in odd:
            self.functions.work += len(parity) ** 2 >> 3
            products.symmetric_difference_update(combinations(sorted(parity - {variable}), 2))
        weights[variable] = 0
        weights[ONE] = constant >> 1 & 2
        linear = frozenset(other for other, weight in weights.items() if weight & 2)
        return bool(constant & 2), linear, products

    def _solve(self, new: int, linear: Parity, products: set[tuple[int, int]]) -> Parity:
        """The parity that stands for a quadratic function: an earlier one, or one with `new`."""
        if not products:
            return linear
        # What a definition holds can no longer be summed, so open variables stay outside it.
        factors = frozenset().union(*products)
        outside = (linear & self._open) - factors
        self._open -= factors
        self.functions.define(new, as_polynomial(linear - outside) | set(map(frozenset, products)))
        value = outside | {new}
        for part in {value: None, value - outside: None}:
            if found := self._seen.find(part):
                equal = value ^ part ^ found[0] ^ (TRUE if found[1] else _NOTHING)
                if self.summed.isdisjoint(equal):
                    return equal
        self._seen.add(value)
        return value
