"""A circuit as a sum over paths, simplified as it is read.

Each Hadamard gives its wire a new variable, and each phase gate adds a term to the phase of a
path. When a variable y has left every wire and only flips the sign, as (-1)^(y Q), the paths with
Q = 1 cancel. That fixes the newest variable as a function of earlier ones, which is how a Toffoli
shows itself, however it is spelt.
"""

from __future__ import annotations

from collections.abc import Iterator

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
from qiskit_spidernest.reduction.folding.slopes import (
    EIGHTH,
    HALF,
    QUARTER,
    TURN,
    Slope,
    in_ticks,
    slope_of,
)
from qiskit_spidernest.rotations.gates import GateList, Op
from qiskit_spidernest.rotations.steps import Sum

# Plain integers compare faster.
_H, _X, _Y, _S, _SDG = map(int, (Op.H, Op.X, Op.Y, Op.S, Op.SDG))
_CX, _CZ, _SWAP, _T, _RZ = map(int, (Op.CX, Op.CZ, Op.SWAP, Op.T, Op.RZ))
_FENCE, _PIN_Z, _PIN_X = map(int, (Op.FENCE, Op.PIN_Z, Op.PIN_X))
_TICKS = {Op.Z: HALF, Op.S: QUARTER, Op.SDG: -QUARTER, Op.T: EIGHTH, Op.TDG: -EIGHTH}
# Up to a global phase, these are a Hadamard with this phase gate on either side.
_AROUND_HADAMARD = {Op.SX: -QUARTER, Op.SXDG: QUARTER}
_UNDONE = -1  # marks a Hadamard's row, in its unused entry
_ROWS_BETWEEN_CHECKS = 256
_NOTHING: Parity = frozenset()


class PathSum:
    """What each rotation acts on, once the paths that cancel have been summed.

    Attributes:
        functions: The variables, numbered in order of time.
        parities: What the wire holds at each rotation that has been read, by rotation number.
        sums: The simplifications made, in order.
        sums_before: How many of them came before each rotation.
    """

    def __init__(self, gates: GateList) -> None:
        self.functions = Functions()
        self.parities: dict[int, Parity] = {}
        self.sums: list[Sum] = []
        self.sums_before: dict[int, int] = {}
        self._summed: set[int] = set()
        self._rows, self._angles = gates.rows, gates.angles
        self._wires = [frozenset([self.functions.new_variable()]) for _ in range(gates.num_qubits)]
        self._seen = Catalogue(self.functions)
        self._seen.add(_NOTHING)
        # The variables that may yet be summed; the wires and the terms that hold each of them.
        self._open: set[int] = set()
        self._holders: dict[int, set[int]] = {}
        self._terms_with: dict[int, list[Parity]] = {}
        # The phase in ticks, less the terms that hold no open variable.
        self._terms: dict[Parity, int] = {}

    def read(self, work: int, deadline: Deadline) -> None:
        """Read the gates, or as many as the work and the time allow."""
        rows = self._rows[:work].tolist()
        for index in _undone_hadamards(rows):
            rows[index][2] = _UNDONE
        for start in range(0, len(rows), _ROWS_BETWEEN_CHECKS):
            if self.functions.work > work or deadline.expired:
                return
            self._read_rows(rows[start : start + _ROWS_BETWEEN_CHECKS])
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
            elif op in _TICKS:
                self._add_phase(parity, _TICKS[op])
            elif op == _H:
                self._hadamard(qubit, may_sum=other != _UNDONE)
            elif op in _AROUND_HADAMARD:
                self._add_phase(parity, _AROUND_HADAMARD[op])
                self._hadamard(qubit, may_sum=other != _UNDONE)
                self._add_phase(wires[qubit], _AROUND_HADAMARD[op])
            elif op in (_X, _Y):
                self._add_phase(parity, HALF * (op == _Y))
                wires[qubit] ^= TRUE
            elif op == _CZ:
                self._add_sign(parity, wires[other])
            elif op == _SWAP:
                self._put(qubit, wires[other])
                self._put(other, parity)
            elif op == _RZ and (ticks := in_ticks(self._angles[other])) is not None:
                self._add_phase(parity, ticks)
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

    def _add_phase(self, parity: Parity, ticks: int) -> None:
        if self._open.isdisjoint(parity):
            return
        if ONE in parity:
            parity, ticks = parity ^ TRUE, -ticks
        if parity in self._terms:
            self._terms[parity] += ticks
            return
        self._terms[parity] = ticks
        for variable in parity & self._open:
            self._terms_with[variable].append(parity)

    def _add_sign(self, first: Parity, second: Parity) -> None:
        """Multiply by -1 where both parities are 1."""
        if first and second:
            self._add_phase(first, QUARTER)
            self._add_phase(second, QUARTER)
            self._add_phase(first ^ second, -QUARTER)

    def _hadamard(self, qubit: int, *, may_sum: bool) -> None:
        old, new = self._wires[qubit], self.functions.new_variable()
        for leaving in sorted(old & self._open, reverse=True) if may_sum else ():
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
        gone, terms = frozenset([leaving]), self._terms
        held = [parity for parity in self._terms_with[leaving] if parity in terms]
        rest = [(parity - gone, terms[parity]) for parity in held if terms[parity] % TURN]
        slope, work = slope_of(rest)
        self.functions.work += work + len(held)
        if slope is None or (slope.has_i and slope.products):
            return False
        self._open.remove(leaving)
        self._summed.add(leaving)
        del self._holders[leaving], self._terms_with[leaving]
        if slope.has_i:  # 1 + i (-1)^Q is (-i)^Q, but for a constant factor
            value = self._opened(new)
            self._add_phase(slope.linear ^ value, -QUARTER)
            self.sums.append(Sum(leaving, None, [], False))
        else:
            value = self._solve(new, slope) if slope.products else slope.linear
            self.sums.append(Sum(leaving, new, list(value - {new}), new not in value))
        for parity in held:
            del terms[parity]
        for parity, ticks in rest:
            self._add_phase(parity, ticks)
        self._add_sign(self._wires[qubit] - gone, value)
        self._put(qubit, value)
        return True

    def _solve(self, new: int, slope: Slope) -> Parity:
        """The parity that stands for the slope's Q: an earlier one, or one that holds `new`."""
        # What a definition holds can no longer be summed, so open variables stay outside it.
        for product in slope.products:
            self._open.difference_update(*product)
        outside = slope.linear & self._open
        products = {frozenset(map(self.functions.name, product)) for product in slope.products}
        self.functions.define(new, as_polynomial(slope.linear - outside) | products)
        value = outside | {new}
        for part in (value, value - outside) if outside else (value,):
            if found := self._seen.find(part):
                equal = value ^ part ^ found[0] ^ (TRUE if found[1] else _NOTHING)
                if self._summed.isdisjoint(equal):
                    return equal
        self._seen.add(value)
        return value


def _undone_hadamards(rows: list[list[int]]) -> Iterator[int]:
    """The Hadamards that the next one undoes, before anything has read the wire.

    Summing there would hide that the two Toffolis on either side share their variable.
    """
    latest: dict[int, int] = {}
    turned: set[int] = set()  # the wires with an odd number of S gates since their latest
    for index, (op, qubit, other) in enumerate(rows):
        if op >= _CX:
            if op != _FENCE:
                latest.pop(qubit, None)
            if op in (_CZ, _SWAP):
                latest.pop(other, None)
        elif op in (_S, _SDG):
            turned ^= {qubit}
        elif op == _H or op in _AROUND_HADAMARD:
            if qubit in latest and (qubit in turned) == (op != _H):
                yield latest.pop(qubit)
            else:
                latest[qubit] = index
            (turned.discard if op == _H else turned.add)(qubit)
