"""Choosing which rotations to bring together, and moving them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.reduction.folding.functions import Catalogue, Parity
from qiskit_spidernest.reduction.folding.paths import PathSum
from qiskit_spidernest.rotations.collector import collection_paused
from qiskit_spidernest.rotations.gates import GateList, Op, count_t, is_rotation
from qiskit_spidernest.rotations.merging import merge_rotations
from qiskit_spidernest.rotations.steps import Folds

_WORK_PER_ROW = 40
_LEAST_WORK = 100_000
_MOST_WORK = 4_000_000

# Rotations that merging alone would fuse into one, the last of them giving it its number. With
# each, whether its wire holds the opposite of the function that the bundle is filed under.
_Bundle = list[tuple[int, bool]]


def fold_phases(gates: GateList, deadline: Deadline) -> tuple[GateList, Folds] | None:
    """Move rotations that act on the same Boolean function side by side, for merging to fuse.

    Args:
        gates: A gate list as read from a circuit.
        deadline: When to stop looking.

    Returns:
        The same operator and the step to it, or None unless it merges to fewer rotations than
        `gates` does, and to no more T gates.
    """
    if not np.isin(gates.rows[:, 0], [Op.H, Op.SX, Op.SXDG]).any() or deadline.expired:
        return None
    merged, merges = merge_rotations(gates)
    survivors = merged.rows[is_rotation(merged.rows), 2].tolist()
    if len(survivors) < 2:
        return None
    work = min(_LEAST_WORK + _WORK_PER_ROW * len(gates.rows), _MOST_WORK)
    with collection_paused():
        paths = PathSum(gates)
        paths.read(work, deadline)
        fused = _fused_into(survivors, merges.pairs.tolist())
        groups = _bundles_by_function(paths, fused, paths.functions.work + work, deadline)

    moves = []
    for *others, last in groups:
        target, is_opposite = last[-1]
        moves += [(number, target, flag != is_opposite) for one in others for number, flag in one]
    if not moves:
        return None
    folded = _moved(gates, moves)
    after, _ = merge_rotations(folded)
    if count_t(after.rows) > count_t(merged.rows):
        return None
    if np.count_nonzero(is_rotation(after.rows)) >= len(survivors):
        return None
    proofs = [(a, b, max(paths.sums_before[a], paths.sums_before[b])) for a, b, _ in moves]
    needed = max(after for _, _, after in proofs)
    return folded, Folds(paths.renumbered(paths.sums[:needed]), proofs)


def _fused_into(survivors: list[int], pairs: list[list[int]]) -> list[list[int]]:
    """For each rotation that merging leaves, those that it is the sum of, itself last."""
    parts: dict[int, list[int]] = {}
    for earlier, later in pairs:
        parts[later] = parts.pop(earlier, None) or [earlier]
        parts[later].append(later)
    return [parts.get(number) or [number] for number in survivors]


def _bundles_by_function(
    paths: PathSum, fused: list[list[int]], work: int, deadline: Deadline
) -> list[list[_Bundle]]:
    """Group what merging leaves, in order of time. What it cancels anyway is left alone."""
    catalogue = Catalogue(paths.functions)
    groups: defaultdict[Parity, list[_Bundle]] = defaultdict(list)
    for count, numbers in enumerate(fused):
        if paths.functions.work > work or (count % 256 == 0 and deadline.expired):
            break
        functions, bundle = set(), []
        for number in numbers:
            parity = paths.parities.get(number)
            if parity is None:
                break
            found = catalogue.find(parity)
            if found is None:
                catalogue.add(parity)
            function, is_opposite = found or (parity, False)
            functions.add(function)
            bundle.append((number, is_opposite))
        if len(bundle) == len(numbers) and len(functions) == 1:
            groups[functions.pop()].append(bundle)
    return list(groups.values())


def _moved(gates: GateList, moves: list[tuple[int, int, bool]]) -> GateList:
    """Put each rotation just before its target, between X gates if the wire is the opposite."""
    rotations = np.flatnonzero(is_rotation(gates.rows))
    position = dict(zip(gates.rows[rotations, 2].tolist(), rotations.tolist(), strict=True))
    places, arrivals = [], []
    for number, target, is_opposite in moves:
        qubit = gates.rows[position[target], 1]
        flip = [(Op.X, qubit, 0)] * is_opposite
        rows = [*flip, (gates.rows[position[number], 0], qubit, number), *flip]
        arrivals += rows
        places += [position[target]] * len(rows)
    stays = np.ones(len(gates.rows), dtype=bool)
    stays[[position[number] for number, _, _ in moves]] = False
    rows_with_arrivals = np.insert(gates.rows, places, arrivals, axis=0)
    return replace(gates, rows=rows_with_arrivals[np.insert(stays, places, True)])
