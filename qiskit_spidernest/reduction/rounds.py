"""Effort 1: a few rounds of attempts, fixed in advance so that the result is reproducible."""

from __future__ import annotations

from collections.abc import Iterator

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.reduction.attempts import Attempt, Products, Walk
from qiskit_spidernest.reduction.crew import Crew
from qiskit_spidernest.reduction.lineage import Layering, Lineage
from qiskit_spidernest.reduction.seeds import seeds_from

# A nest has at least 15 rows, and gains only if more than half of them are present.
FEWEST_T_TO_GAIN = 8
MOST_ROUNDS = 6

_REACHES = (300, 100, 30, 10)
_LEAST_WALK_WORK, _WALK_WORK_PER_T = 4_000_000, 150_000
# Long excursions pay, and on a small circuit they cost little.
_BONUS_WORK_PER_T, _MOST_BONUS_WORK = 120_000, 25_000_000
# A large circuit has to show a gain before it gets its full share.
_PROBE_WORK, _PROBE_WORK_PER_T = 50_000_000, 20_000
_PRODUCTS_WORK_PER_T = 600_000
_IDLE_ROUNDS_AFTER_A_GAIN = 2


def search_in_rounds(
    start: Lineage, *, seed: int, most_rounds: int, crew: Crew, deadline: Deadline
) -> Iterator[Lineage]:
    """Yield the best lineage so far, at least once a round, until rounds stop paying."""
    seeds = seeds_from(seed)
    best, patience = start, 1
    for round_ in range(most_rounds):
        if not patience or best.t_count < FEWEST_T_TO_GAIN or deadline.expired:
            return
        work = _LEAST_WALK_WORK + _WALK_WORK_PER_T * best.t_count
        work += min(_BONUS_WORK_PER_T * best.t_count, _MOST_BONUS_WORK)
        if best is start:
            work = min(work, _PROBE_WORK + _PROBE_WORK_PER_T * best.t_count)
        attempts: list[Attempt] = [Walk(best, next(seeds), work, reach) for reach in _REACHES]
        if round_ == 0:  # the walk would scramble the structure that this looks for
            work = _PRODUCTS_WORK_PER_T * best.t_count
            attempts[:0] = [Products(best, next(seeds), work, way) for way in _layerings(best)]
        outcomes = [best]
        for outcome in crew.run_all(attempts, deadline):
            if outcome.t_count < min(earlier.t_count for earlier in outcomes):
                yield outcome
            outcomes.append(outcome)
        pooled = pool(best, outcomes)
        patience = _IDLE_ROUNDS_AFTER_A_GAIN if pooled.t_count < best.t_count else patience - 1
        yield (best := pooled)


def _layerings(start: Lineage) -> list[Layering]:
    """Runs keep chained products whole; the other way gathers one that is interleaved."""
    return [Layering.RUNS, Layering.EARLY] if len(start.regions()) > 1 else [Layering.EARLY]


def pool(start: Lineage, outcomes: list[Lineage]) -> Lineage:
    """Take the best continuation of `start`, and add whatever fits from the others."""
    best, *others = sorted(outcomes, key=lambda lineage: lineage.t_count)
    for other in others:
        best = best.extended(other.improvements[len(start.improvements) :])
    return best
