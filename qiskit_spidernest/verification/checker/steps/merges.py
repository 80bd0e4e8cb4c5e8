"""The step that fuses pairs of rotations about one axis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from qiskit_spidernest.rotations.angles import eighth_turns
from qiskit_spidernest.verification.checker.arithmetic import combine
from qiskit_spidernest.verification.checker.fields import as_fields, as_list, as_numbers, unexpected
from qiskit_spidernest.verification.checker.rejected import Rejected
from qiskit_spidernest.verification.checker.sequence import Sequence
from qiskit_spidernest.verification.checker.symbols import Polynomial


@dataclass(frozen=True)
class MergesStep:
    """Adds the first rotation of each pair to the second, one pair after another."""

    kind: ClassVar[str] = "merges"
    pairs: tuple[tuple[int, int], ...]

    @classmethod
    def from_fields(cls, fields: dict[str, Any], place: str) -> MergesStep:
        (items,) = as_fields(fields, place, "pairs")
        pairs: list[tuple[int, int]] = []
        for item in as_list(items, f"{place}, pairs"):
            numbers = as_numbers(item, f"{place}, pair {len(pairs) + 1}")
            if len(numbers) != 2:
                raise unexpected(f"{place}, pair {len(pairs) + 1}", "two numbers", item)
            pairs.append((numbers[0], numbers[1]))
        return cls(tuple(pairs))

    def to_fields(self) -> dict[str, Any]:
        return {"pairs": [list(pair) for pair in self.pairs]}

    def apply(self, sequence: Sequence) -> None:
        for count, pair in enumerate(self.pairs, 1):
            try:
                _merge(sequence, pair)
            except Rejected as rejection:
                raise rejection.within(f"pair {count}") from None


def _merge(sequence: Sequence, pair: tuple[int, int]) -> None:
    if not sequence.cancelled.isdisjoint(pair):
        _merge_with_nothing(sequence, *pair)
        return
    absorbed, kept = sequence.reach(pair)
    if absorbed is kept:
        raise Rejected(f"{kept} cannot merge with itself")
    axis, other_axis = sequence.axes[kept.position], sequence.axes[absorbed.position]
    if axis[:2] != other_axis[:2]:
        raise Rejected(f"{absorbed} and {kept} have different axes")
    first, last = sorted((absorbed.position, kept.position))
    if obstacle := sequence.obstacle(axis, first + 1, last):
        raise Rejected(f"{obstacle} lies between {absorbed} and {kept} and does not commute")

    sequence.remove(absorbed.position)
    were_symbolic = isinstance(kept.angle, Polynomial)
    total = kept.angle = combine(kept.angle, 1 if axis == other_axis else -1, absorbed.angle)
    eighths = eighth_turns(total) if isinstance(total, float) else total
    if not isinstance(eighths, int):
        return
    quarters, kept.angle = divmod(eighths % 16, 2)
    if not kept.angle:
        sequence.remove(kept.position)
        if were_symbolic:
            sequence.cancelled.add(kept.number)
    if quarters:
        sequence.insert_turns(last + 1, [(axis, quarters)])


def _merge_with_nothing(sequence: Sequence, absorbed: int, kept: int) -> None:
    """Follow an optimiser that did not see a symbolic sum cancel. Only numbers change."""
    if absorbed in sequence.cancelled:
        sequence.cancelled.remove(absorbed)
        return
    (entry,) = sequence.reach([absorbed])
    sequence.cancelled.remove(kept)
    entry.number = kept
    sequence.rotations[kept] = sequence.rotations.pop(absorbed)
