"""A circuit as a sum over paths, and the rules that show two wires to hold the same function."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations
from typing import TypeAlias

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.rotations.gates import Op
from qiskit_spidernest.verification.checker.fences import Fence
from qiskit_spidernest.verification.checker.paulis import CX, CZ, SWAP, SX, SXDG, H, X, Y
from qiskit_spidernest.verification.checker.rejected import Rejected
from qiskit_spidernest.verification.checker.source import Source

# A product of variables; the empty one is 1. A set of them stands for their sum modulo 2.
Monomial: TypeAlias = frozenset[int]

# Expanding definitions can take exponential time, so a proof may write only this many monomials.
_MOST_MONOMIALS = 20_000
_ONE = 0
_PHASES = {Op.Y: 4, Op.Z: 4, Op.S: 2, Op.SDG: 6, Op.T: 1, Op.TDG: 7}


class PathSum:
    """The operator, up to a factor, as a sum over the values of Boolean variables.

    A term is a parity of variables that multiplies a path by exp(i k π/4) where it is 1. It is
    *held* if it has no such k, and then it may act on the path in any way at all: an output, a wire
    at a fence, another angle, or a rotation that is going to move. No rule looks at what a held
    term does, or sums a variable that it holds. So the rules apply alike, with the same factor,
    before and after rotations move between held terms that they show to be equal.
    """

    def __init__(
        self, source: Source, fences: list[Fence], moving: set[int], deadline: Deadline
    ) -> None:
        self._deadline = deadline
        self._parities: list[set[int]] = []
        self._eighths: list[int | None] = []
        self._terms_with: defaultdict[int, set[int]] = defaultdict(set)
        self._term_of: dict[int, int] = {}
        # Hadamards' variables that are not summed, fixed, or part of a definition.
        self._free: set[int] = set()
        self._gone: set[int] = set()
        self._definitions: dict[int, tuple[int, set[Monomial]]] = {}
        self._count = 0
        self._read(source, fences, moving)

    def sum_to_turn(self, summed: int) -> None:
        """Use that the sum of i^y (-1)^(y Q) over y is a multiple of (-i)^Q."""
        condition = self._sum_over(summed, 2)
        if any(len(monomial) > 1 for monomial in condition):
            raise Rejected(f"summing variable {summed} leaves a phase that is not on a parity")
        self._add({min(monomial, default=_ONE) for monomial in condition}, 6)

    def sum_to_fix(self, summed: int, fixed: int, shift: set[int], vanishes: bool) -> None:
        """Use that the sum of (-1)^(y Q) over y is 0 unless Q is, to solve for a variable of Q.

        The variable is first replaced by its sum with those of `shift`.
        """
        condition = self._sum_over(summed, 0)
        self._take(fixed)
        if [monomial for monomial in condition if fixed in monomial] != [{fixed}]:
            raise Rejected(f"summing variable {summed} does not fix variable {fixed}")
        if fixed in shift or max(shift, default=0) >= self._count or shift & self._gone:
            raise Rejected(f"variable {fixed} is shifted by itself or by one that does not exist")
        definition = condition ^ _monomials(shift | {fixed})
        if vanishes:
            if self._expand(definition):
                raise Rejected(f"variable {fixed} does not vanish")
            self._gone.add(fixed)
        else:
            self._definitions[fixed] = len(self._definitions), definition
            self._free.difference_update(*definition)
        for term in list(self._terms_with[fixed]):
            self._toggle(term, shift | {fixed} if vanishes else shift)

    def are_opposite(self, first: int, second: int) -> bool:
        """Whether two moving rotations act on opposite functions rather than on the same one."""
        parity = self._parities[self._term_of[first]] ^ self._parities[self._term_of[second]]
        difference = self._expand(_monomials(parity))
        if any(difference):
            raise Rejected(f"rotations {first} and {second} act on different functions")
        return bool(difference)

    def _read(self, source: Source, fences: list[Fence], moving: set[int]) -> None:
        width = source.circuit.num_qubits
        counts = Counter(qubit for op, qubit, _ in source.rows() if op in (H, SX, SXDG))
        counts.update(qubit for fence in fences for op, qubit in fence.pins if op == Op.PIN_X)
        latest = []
        self._count = _ONE + 1
        for qubit in range(width):
            latest.append(self._count)
            self._count += 1 + counts[qubit]
        wires = [{variable} for variable in latest]

        def renew(qubit: int) -> None:
            latest[qubit] += 1
            wires[qubit] = {latest[qubit]}

        for op, qubit, other in source.rows():
            if op in (H, SX, SXDG):
                old = wires[qubit]
                renew(qubit)
                self._free.add(latest[qubit])
                # SX is S† H S† and SX† is S H S, up to a phase.
                self._add_sign(old, wires[qubit], {H: 0, SX: 6, SXDG: 2}[op])
            elif op == CX:
                self._check_time()
                wires[other] ^= wires[qubit]
            elif op == CZ:
                self._add_sign(wires[qubit], wires[other], 0)
            elif op == SWAP:
                wires[qubit], wires[other] = wires[other], wires[qubit]
            elif op == Op.RZ or (op in (Op.T, Op.TDG) and other in moving):
                self._term_of[other] = self._add(wires[qubit], None)
            elif op == Op.FENCE:
                for pin, pinned in fences[other].pins:
                    self._add(wires[pinned], None)
                    if pin == Op.PIN_X:
                        renew(pinned)
            elif op in _PHASES:
                self._add(wires[qubit], _PHASES[op])
            if op in (X, Y):
                wires[qubit] ^= {_ONE}
        for wire in wires:
            self._add(wire, None)

    def _add(self, parity: set[int], eighths: int | None) -> int:
        self._parities.append(set())
        self._eighths.append(eighths)
        self._toggle(len(self._eighths) - 1, parity)
        return len(self._eighths) - 1

    def _add_sign(self, a: set[int], b: set[int], on_each: int) -> None:
        """Add (-1)^(a b), for which 4 a b = 2 a + 2 b - 2 (a ⊕ b), and a phase on a and on b."""
        self._add(a, 2 + on_each)
        self._add(b, 2 + on_each)
        self._add(a ^ b, -2)

    def _toggle(self, term: int, variables: set[int]) -> None:
        if term % 16 == 0:
            self._check_time()
        self._parities[term] ^= variables
        only = {term}
        for variable in variables:
            self._terms_with[variable] ^= only

    def _take(self, variable: int) -> None:
        if variable not in self._free:
            raise Rejected(f"variable {variable} is not a Hadamard's, or is no longer free")
        self._free.remove(variable)

    def _sum_over(self, summed: int, offset: int) -> set[Monomial]:
        """Set y to 0, and return the Q for which setting it to 1 would add offset + 4 Q eighths.

        A term k (y ⊕ p) would add k (1 - 2 p), and p is Σ x - 2 Σ x x' modulo 4.
        """
        self._take(summed)
        self._gone.add(summed)
        constant = -offset
        singles: defaultdict[int, int] = defaultdict(int)
        pairs: set[tuple[int, int]] = set()
        for term in self._terms_with.pop(summed, ()):
            eighths, parity = self._eighths[term], self._parities[term]
            if eighths is None:
                raise Rejected(f"variable {summed} is held, so it cannot be summed")
            parity.remove(summed)
            if _ONE in parity:
                eighths, parity = -eighths, parity - {_ONE}
            constant += eighths
            for variable in parity:
                singles[variable] -= 2 * eighths
            if eighths % 2:
                self._check_time()
                pairs.symmetric_difference_update(combinations(sorted(parity), 2))
        singles[_ONE] = constant
        if any(eighths % 4 for eighths in singles.values()):
            raise Rejected(f"the paths do not cancel over variable {summed}")
        linear = _monomials(variable for variable, eighths in singles.items() if eighths % 8)
        return linear | set(map(frozenset, pairs))

    def _expand(self, polynomial: set[Monomial]) -> set[Monomial]:
        """Put in the definitions, latest first, until none is left."""
        self._check_time()
        done: set[Monomial] = set()
        waiting: dict[int, set[Monomial]] = {}
        queue: list[tuple[int, int]] = []

        def toggle(monomial: Monomial) -> None:
            defined = [(-self._definitions[v][0], v) for v in monomial if v in self._definitions]
            if defined and (latest := min(defined))[1] not in waiting:
                waiting[latest[1]] = set()
                heapq.heappush(queue, latest)
            (waiting[latest[1]] if defined else done).symmetric_difference_update([monomial])

        for monomial in polynomial:
            toggle(monomial)
        written = 0
        while queue:
            _, variable = heapq.heappop(queue)
            multiples, (_, definition) = waiting.pop(variable), self._definitions[variable]
            written += len(multiples) * len(definition)
            if written > _MOST_MONOMIALS:
                raise Rejected(f"the proof needs more than {_MOST_MONOMIALS} monomials")
            for multiple in multiples:
                for monomial in definition:
                    toggle(multiple - {variable} | monomial)
        return done

    def _check_time(self) -> None:
        if self._deadline.expired:
            raise TimeoutError("the time limit passed while replaying the certificate")


def _monomials(parity: Iterable[int]) -> set[Monomial]:
    return {frozenset([variable]) - {_ONE} for variable in parity}
