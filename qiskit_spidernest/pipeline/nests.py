"""Cancelling nests in a merged gate list, stretch by stretch, and writing the gates again."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.pipeline.job import Job
from qiskit_spidernest.reduction.bounds import LowerBound, lower_bound
from qiskit_spidernest.reduction.crew import Crew
from qiskit_spidernest.reduction.lineage import Lineage
from qiskit_spidernest.reduction.portfolio import search_until
from qiskit_spidernest.reduction.rounds import MOST_ROUNDS, search_in_rounds
from qiskit_spidernest.reduction.seeds import seeds_from
from qiskit_spidernest.rotations import stretches
from qiskit_spidernest.rotations.gates import (
    GateList,
    Op,
    Rows,
    count_t,
    count_two_qubit,
    is_rotation,
    is_t,
)
from qiskit_spidernest.rotations.steps import Nest
from qiskit_spidernest.synthesis import Coupling, default_work, realise

_NUMBERS_PER_STRETCH = 2**32
_SYNTHESIS_TRIALS = 2
_SYNTHESIS_SHARE_OF_TIME = 0.08
_MOST_SYNTHESIS_BOOST = 20
_FEW_STRETCHES = 4


@dataclass(frozen=True)
class Cancelled:
    """The gates after `nests`, and a bound if they are one region."""

    gates: GateList
    nests: list[Nest]
    lower_bound: LowerBound | None


@dataclass(eq=False)
class _Stretch:
    """Part of the circuit on wires of its own. `gates` is always the `source` after `nests`."""

    source: GateList
    searched: GateList
    wires: list[int]
    coupling: Coupling | None
    first_number: int
    seed: int
    share: float
    gates: GateList
    nests: list[Nest] = field(default_factory=list)
    lineage: Lineage | None = None


def cancel_nests(gates: GateList, job: Job) -> Cancelled:
    """Search at the job's effort, which is 1 or 2."""
    islands = _islands(gates, job.coupling)
    if len(islands) < 2:
        return _cancel_on(np.ones(gates.num_qubits, dtype=bool), gates, job)
    # No gate can join two parts of a disconnected coupling map, so no nest may either.
    nests = []
    for count, island in enumerate(islands):
        cancelled = _cancel_on(
            island, gates, job.part(1 / len(islands), 1 / (len(islands) - count))
        )
        gates = cancelled.gates
        nests += cancelled.nests
    return Cancelled(gates, nests, None)


def _islands(gates: GateList, coupling: Coupling | None) -> list[NDArray[np.bool_]]:
    """The components of the coupling map that have T gates, as masks of qubits."""
    if coupling is None:
        return []
    first, second = np.array(coupling.edges, dtype=np.int64).reshape(-1, 2).T
    labels = stretches.label_components(gates.num_qubits, first, second)
    return [labels == label for label in np.unique(labels[gates.rows[is_t(gates.rows), 1]])]


def _cancel_on(qubits: NDArray[np.bool_], gates: GateList, job: Job) -> Cancelled:
    parts = _cut(gates, qubits, job)
    most_rounds = MOST_ROUNDS if len(parts) <= _FEW_STRETCHES else MOST_ROUNDS // 2
    # Effort 2 starts with effort 1, made here so that it needs nothing of the executor.
    first = job if job.effort == 1 else replace(job, executor=None, share=job.share / 20)
    _for_each(parts, job, lambda part: _search_briefly(part, most_rounds, first))
    bound = None
    if job.effort == 2 and not job.deadline.expired:
        bound = _search_deeply(parts, replace(job, share=job.share - first.share))
    joined = stretches.join(gates, [(part.gates, part.wires) for part in parts])
    return Cancelled(joined, [nest for part in parts for nest in part.nests], bound)


def _cut(gates: GateList, qubits: NDArray[np.bool_], job: Job) -> list[_Stretch]:
    unused = int(gates.rows[is_rotation(gates.rows), 2].max(initial=0)) + _NUMBERS_PER_STRETCH
    seeds = seeds_from(job.seed, "stretches")

    def stretch(index: int, rows: Rows) -> _Stretch:
        wires, coupling = stretches.wires_of(rows), None
        if job.coupling is not None:
            wires, coupling = job.coupling.restricted(wires)
        source = stretches.on_wires(rows, wires)
        searched = source.rows.copy()
        ts = np.flatnonzero(is_t(rows))
        searched[ts[~qubits[rows[ts, 1]]], 0] = Op.RZ  # the search leaves other angles alone
        first_number = unused + index * _NUMBERS_PER_STRETCH
        share = len(rows) / max(1, len(gates.rows))
        return _Stretch(
            source,
            replace(source, rows=searched),
            wires,
            coupling,
            first_number,
            next(seeds),
            share,
            source,
        )

    return [stretch(index, rows) for index, rows in enumerate(stretches.cut(gates))]


def _for_each(parts: Sequence[_Stretch], job: Job, work: Callable[[_Stretch], None]) -> None:
    """These threads only hand out tasks and wait for them, so the job's own never block."""
    with ThreadPoolExecutor(crew_for(job).capacity) as drivers:
        list(drivers.map(work, parts))


def crew_for(job: Job) -> Crew:
    """Who runs the job's attempts."""
    return Crew(job.threads, job.executor_capacity if job.executor else job.workers, job.executor)


def _search_briefly(part: _Stretch, most_rounds: int, job: Job) -> None:
    if job.deadline.expired:
        return
    best, left = Lineage.start(part.searched, part.first_number), part.share
    for lineage in search_in_rounds(
        best, seed=part.seed, most_rounds=most_rounds, crew=crew_for(job), deadline=job.deadline
    ):
        job.note("searching", saved=best.t_count - lineage.t_count, done=left / 4)
        best, left = lineage, left * 3 / 4
    _synthesise(part, best, default_work(part.source), job)
    job.note("searching", done=left)


def _search_deeply(parts: Sequence[_Stretch], job: Job) -> LowerBound | None:
    best = [part.lineage or Lineage.start(part.searched, part.first_number) for part in parts]
    bound = lower_bound(best[0]) if len(parts) == 1 else None
    floors = [bound.t_count if bound else 0] * len(parts)
    seconds, clock = job.deadline.seconds_left, time.monotonic()
    usual = sum(default_work(part.source) for part in parts) * _SYNTHESIS_TRIALS / 1e9 / job.workers
    reserved = min(max(seconds * _SYNTHESIS_SHARE_OF_TIME, usual), usual * _MOST_SYNTHESIS_BOOST)
    reserved = min(reserved, seconds / 2)
    search: Deadline = job.deadline.within(seconds - reserved)
    for found in search_until(search, best, floors, seed=job.seed, crew=crew_for(job)):
        saved = sum(old.t_count - new.t_count for old, new in zip(best, found, strict=True))
        best, before, clock = found, clock, time.monotonic()
        job.note("searching", saved=saved, done=(clock - before) / seconds)

    job.note("synthesising")
    lineages, boost = dict(zip(parts, best, strict=True)), 0.7 * reserved / usual
    _for_each(
        parts,
        job,
        lambda part: _synthesise(part, lineages[part], int(boost * default_work(part.source)), job),
    )
    return bound


def _synthesise(part: _Stretch, lineage: Lineage, work: int, job: Job) -> None:
    """Give the stretch the cheapest gates found for a lineage, if they beat those it has."""
    nests = lineage.nests

    def trial(seed: int) -> GateList:
        return realise(
            part.source, nests, seed=seed, work=work, deadline=job.deadline, coupling=part.coupling
        )

    if job.deadline.expired and nests == part.nests:
        return
    trials = 1 if job.deadline.expired else _SYNTHESIS_TRIALS
    gates = min(job.threads.map(trial, islice(seeds_from(part.seed, work), trials)), key=_cost)
    if _cost(gates) < _cost(part.gates):
        part.gates, part.nests = gates, nests
    # A rotation list is large, and only effort 2 comes back for it.
    part.lineage = lineage if job.effort == 2 else None


def _cost(gates: GateList) -> tuple[int, int, int]:
    return count_t(gates.rows), count_two_qubit(gates.rows), len(gates.rows)
