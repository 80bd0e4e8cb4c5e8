"""Windows: runs of T gates, each searched as the one region that trading its Hadamards makes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.reduction.ancillas.hadamards import Axis, axes_of, ones, terms_of
from qiskit_spidernest.reduction.lineage import Lineage
from qiskit_spidernest.reduction.rounds import FEWEST_T_TO_GAIN
from qiskit_spidernest.rotations import stretches
from qiskit_spidernest.rotations.gates import GateList, Op, Rows, is_t

_MOST_ROTATIONS = 1200
_SHRINKAGE = 3  # of the Hadamards allowed, from one size of window to the next


@dataclass(frozen=True, eq=False)
class Window:
    """Consecutive T gates with only Clifford gates between them.

    Attributes:
        positions: Their rows in the gate list.
        axes: Their axes.
        parities: Their rows in the gadget matrix.
        hadamards: How many Hadamards that trades.
    """

    positions: list[int]
    axes: list[Axis]
    parities: list[int]
    hadamards: int

    def region(self) -> Lineage:
        """Begin a search on a CNOT+T circuit with this matrix, its rotations numbered from 0."""
        rows: list[tuple[int, int, int]] = []
        for number, parity in enumerate(self.parities):
            *controls, target = ones(parity)
            ladder = [(int(Op.CX), control, target) for control in controls]
            rows += [*ladder, (int(Op.T), target, number), *ladder]
        gates = GateList(max(self.parities).bit_length(), np.array(rows, dtype=np.int64))
        return Lineage.start(gates, len(self.parities))


def gathered(gates: GateList) -> GateList:
    """Reorder independent rows, so that fences and other angles break up as few runs as can be."""
    rows = np.concatenate(stretches.cut(gates))
    if not np.any(rows[:, 0] >= Op.RZ):
        return replace(gates, rows=rows)
    # Clifford+T rows have even levels and the rest odd ones, each as low as its wires allow.
    levels: list[int] = []
    reached, last_fence = [0] * gates.num_qubits, 0
    for first, stop in pairwise([*np.flatnonzero(rows[:, 0] <= Op.FENCE).tolist(), len(rows)]):
        op, a, b = rows[first].tolist()
        if op == Op.FENCE:
            wires = rows[first + 1 : stop, 1].tolist()
            level = last_fence = max([last_fence, *(reached[wire] for wire in wires)]) | 1
        else:
            wires = [a, b] if Op.CX <= op <= Op.SWAP else [a]
            level = max(reached[wire] for wire in wires)
            level = level | 1 if op == Op.RZ else level + level % 2
        for wire in wires:
            reached[wire] = level
        levels += [level] * (stop - first)
    return replace(gates, rows=rows[np.argsort(levels, kind="stable")])


def windows_of(rows: Rows, most_ancillas: int | None, deadline: Deadline) -> list[Window]:
    """Return the windows in which trading could gain. They overlap if ancillas are limited."""
    found = []
    for positions in _runs(rows):
        if deadline.expired:
            break
        axes = axes_of(rows[positions[0] : positions[-1] + 1])
        whole, _ = _longest(positions, axes, 0, len(axes))
        found.append(whole)
        most = most_ancillas if most_ancillas is not None else 0
        while most:
            if most < whole.hadamards:
                found += _sliding(positions, axes, most)
            most //= _SHRINKAGE
    return [window for window in found if _may_gain(window)]


def _runs(rows: Rows) -> Iterator[list[int]]:
    positions = np.flatnonzero(is_t(rows))
    obstacles_before = np.cumsum(rows[:, 0] >= Op.RZ)[positions]
    for run in np.split(positions, np.flatnonzero(np.diff(obstacles_before)) + 1):
        if len(run) >= FEWEST_T_TO_GAIN:
            yield from (
                part.tolist() for part in np.array_split(run, -(-len(run) // _MOST_ROTATIONS))
            )


def _sliding(positions: list[int], axes: list[Axis], most_hadamards: int) -> Iterator[Window]:
    """Cover a run with windows that each begin half-way through the Hadamards of the last."""
    first = 0
    while True:
        window, cuts = _longest(positions, axes, first, most_hadamards)
        yield window
        if first + len(window.axes) == len(axes):
            return
        first += cuts[(len(cuts) - 1) // 2]


def _longest(
    positions: list[int], axes: list[Axis], first: int, most_hadamards: int
) -> tuple[Window, list[int]]:
    """The longest window from `first` on, and the offsets in it that follow a Hadamard."""
    parities: list[int] = []
    cuts: list[int] = []
    for term in terms_of(islice(axes, first, None)):
        if term.follows_hadamard:
            if len(cuts) == most_hadamards:
                break
            cuts.append(len(parities))
        parities.append(term.parity)
    stop = first + len(parities)
    return Window(positions[first:stop], axes[first:stop], parities, len(cuts)), cuts


def _may_gain(window: Window) -> bool:
    """Nests are highly dependent, so a matrix with few more rows than columns holds none."""
    rows, columns = len(window.parities), max(window.parities).bit_length()
    return window.hadamards > 0 and rows >= max(FEWEST_T_TO_GAIN, columns + 3)
