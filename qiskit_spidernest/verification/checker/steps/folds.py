"""The step that moves rotations next to others which act on the same Boolean function."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from qiskit_spidernest.verification.checker.fields import (
    as_fields,
    as_list,
    as_number,
    as_numbers,
    unexpected,
)
from qiskit_spidernest.verification.checker.path_sum import PathSum
from qiskit_spidernest.verification.checker.paulis import IDENTITY, Pauli, times
from qiskit_spidernest.verification.checker.rejected import Rejected
from qiskit_spidernest.verification.checker.sequence import Entry, Sequence


class Sum(NamedTuple):
    """One variable summed; see `PathSum` for the rules."""

    over: int
    fixes: int | None
    shift: tuple[int, ...]
    vanishes: bool


@dataclass(frozen=True)
class FoldsStep:
    """Simplifies the circuit's sum over paths, then puts each rotation just before its target."""

    kind: ClassVar[str] = "folds"
    sums: tuple[Sum, ...]
    moves: tuple[tuple[int, int], ...]

    @classmethod
    def from_fields(cls, fields: dict[str, Any], place: str) -> FoldsStep:
        sums, moves = as_fields(fields, place, "sums", "moves")
        return cls(
            tuple(
                _as_sum(item, f"{place}, sum {count}")
                for count, item in enumerate(as_list(sums, f"{place}, sums"), 1)
            ),
            tuple(
                _as_move(item, f"{place}, move {count}")
                for count, item in enumerate(as_list(moves, f"{place}, moves"), 1)
            ),
        )

    def to_fields(self) -> dict[str, Any]:
        return {
            "sums": [{**one._asdict(), "shift": list(one.shift)} for one in self.sums],
            "moves": [list(move) for move in self.moves],
        }

    def apply(self, sequence: Sequence) -> None:
        if sequence.steps_made:
            raise Rejected("it speaks of the circuit's own gates, so it must come first")
        moved, targets = ({move[side] for move in self.moves} for side in (0, 1))
        if len(moved) < len(self.moves) or moved & targets:
            raise Rejected("it moves a rotation twice, or moves a target")
        sequence.reach(moved | targets)
        paths = PathSum(sequence.source, sequence.fences, moved | targets, sequence.deadline)
        for count, (over, fixes, shift, vanishes) in enumerate(self.sums, 1):
            try:
                if fixes is None:
                    paths.sum_to_turn(over)
                else:
                    paths.sum_to_fix(over, fixes, set(shift), vanishes)
            except Rejected as rejection:
                raise rejection.within(f"sum {count}") from None

        arrivals: defaultdict[Entry, list[tuple[Entry, Pauli]]] = defaultdict(list)
        for number, target in self.moves:
            entry, host = sequence.rotations[number], sequence.rotations[target]
            sign = 2 * paths.are_opposite(number, target)
            arrivals[host].append((entry, times(sequence.axes[host.position], IDENTITY, sign)))
        items = []
        for own, axis in zip(sequence.entries, sequence.axes, strict=True):
            if own and own.number not in moved:
                items += [*arrivals.get(own, ()), (own, axis)]
        sequence.replace(0, len(sequence.entries), items)
        sequence.rewind()


def _as_sum(value: Any, place: str) -> Sum:
    over, fixes, shift, vanishes = as_fields(value, place, *Sum._fields)
    if not isinstance(vanishes, bool):
        raise unexpected(f"{place}, vanishes", "true or false", vanishes)
    if fixes is None and (shift or vanishes):
        raise unexpected(place, "no shift and nothing that vanishes, as it fixes nothing", value)
    return Sum(
        as_number(over, f"{place}, over"),
        None if fixes is None else as_number(fixes, f"{place}, fixes"),
        as_numbers(shift, f"{place}, shift"),
        vanishes,
    )


def _as_move(value: Any, place: str) -> tuple[int, int]:
    numbers = as_numbers(value, place)
    if len(numbers) != 2:
        raise unexpected(place, "two numbers", value)
    return numbers[0], numbers[1]
