"""Effort 2: an anytime search that gives time to whichever strategy and stretch is paying."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.reduction.attempts import (
    FEWEST_ROWS_OF_LARGE_REGION,
    Attempt,
    Descents,
    Products,
    Walk,
)
from qiskit_spidernest.reduction.crew import Crew, Pending
from qiskit_spidernest.reduction.lineage import Layering, Lineage
from qiskit_spidernest.reduction.rounds import FEWEST_T_TO_GAIN

_RIVALS = 6
_WORK_PER_T = 1_000_000
_LEAST_WORK = 100_000_000
_MOST_DOUBLINGS = 6
_MEMORY = 0.8  # how much of a strategy's record is left after its next attempt


@dataclass(eq=False)
class _Contest:
    """The search on one stretch. Rivals are other lines of descent that may yet overtake."""

    best: Lineage
    floor: int
    rivals: list[Lineage] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.origin = self.best.keeping([])
        self.has_large_region = bool(self.origin.regions(fewest_rows=FEWEST_ROWS_OF_LARGE_REGION))

    @property
    def is_settled(self) -> bool:
        return self.best.t_count <= max(self.floor, FEWEST_T_TO_GAIN - 1)

    def enter(self, start: Lineage, outcome: Lineage) -> None:
        """Take in the outcome of an attempt."""
        if self.best is not start and self.best.improvements[: len(start.improvements)] == (
            start.improvements
        ):
            # The best has moved on from where this attempt began, and may have room for its gains.
            pooled = self.best.extended(outcome.improvements[len(start.improvements) :])
            if pooled.t_count < self.best.t_count:
                self.best = pooled
        if outcome.t_count <= self.best.t_count:  # on a tie, so as to drift across plateaus
            self.best = outcome
        elif outcome.t_count < start.t_count:
            others = [rival for rival in self.rivals if rival is not start]
            self.rivals = sorted([outcome, *others], key=lambda rival: rival.t_count)[:_RIVALS]


_Strategy = Callable[[_Contest, random.Random, int], Attempt]


def _walk_from(start: Lineage, chance: random.Random, work: int) -> Attempt:
    return Walk(start, chance.getrandbits(63), work, chance.choice((30, 100, 300, 1000, 3000)))


def _go_on(contest: _Contest, chance: random.Random, work: int) -> Attempt:
    return _walk_from(contest.best, chance, work)


def _restart(contest: _Contest, chance: random.Random, work: int) -> Attempt:
    return _walk_from(contest.origin, chance, work)


def _back_a_rival(contest: _Contest, chance: random.Random, work: int) -> Attempt:
    return _walk_from(chance.choice(contest.rivals or [contest.origin]), chance, work)


def _undo_some(contest: _Contest, chance: random.Random, work: int) -> Attempt:
    steps = contest.best.improvements
    undone = chance.sample(range(len(steps)), min(len(steps), chance.randint(1, 4)))
    kept = [step for index, step in enumerate(steps) if index not in undone]
    return _walk_from(contest.best.keeping(kept), chance, work)


def _beam(contest: _Contest, chance: random.Random, work: int) -> Attempt:
    start = chance.choice((contest.origin, contest.best))
    layering, width = chance.choice(list(Layering)), chance.choice((1, 2, 4, 16))
    return Descents(start, chance.getrandbits(63), work, layering, width)


def _products(contest: _Contest, chance: random.Random, work: int) -> Attempt:
    return Products(contest.origin, chance.getrandbits(63), work, chance.choice(list(Layering)))


@dataclass(eq=False)
class _Arm:
    """One strategy on one stretch, with a fading record of what it gained for its work."""

    contest: _Contest
    strategy: _Strategy
    gained: float = 0.0
    spent: float = 0.0
    attempts: int = 0

    def next_attempt(self, chance: random.Random, most_work: int) -> Attempt:
        self.attempts += 1
        # Attempts double in length now and then, each length getting the same share of the work.
        doublings = min((self.attempts & -self.attempts).bit_length() - 1, _MOST_DOUBLINGS)
        unit = _LEAST_WORK + _WORK_PER_T * self.contest.origin.t_count
        self.spent += 2**doublings
        return self.strategy(self.contest, chance, min(unit << doublings, most_work))

    def record(self, start: Lineage, outcome: Lineage) -> None:
        before = self.contest.best.t_count
        self.contest.enter(start, outcome)
        # Matching the best from elsewhere is a sign of promise too.
        matched = start.t_count > outcome.t_count == before
        self.gained = _MEMORY * self.gained + before - self.contest.best.t_count + matched / 4

    @property
    def priority(self) -> float:
        return (1 + 4 * min(self.gained, 4)) / (1 + self.spent)


def search_until(
    deadline: Deadline, starts: Sequence[Lineage], floors: Sequence[int], *, seed: int, crew: Crew
) -> Iterator[list[Lineage]]:
    """Yield the best lineage of each stretch after every attempt.

    The search ends at the deadline, or when every stretch is down to its floor. Ties go to the
    lineages given.
    """
    chance = random.Random(seed)
    contests = [_Contest(start, floor) for start, floor in zip(starts, floors, strict=True)]
    arms = [_Arm(contest, s) for s in (_go_on, _undo_some) for contest in contests]
    arms += [_Arm(c, s) for s in (_products, _beam) for c in contests if c.has_large_region]
    arms += [_Arm(contest, s) for s in (_restart, _back_a_rival) for contest in contests]
    records = dict(zip(contests, starts, strict=True))
    most_work = int(min(deadline.seconds_left / 4, 600) * 1e9) + 1
    until_settled = deadline.part(1)  # which can be cancelled by itself
    pending: dict[Pending, _Arm] = {}
    while True:
        arms = [arm for arm in arms if not arm.contest.is_settled]
        if not arms:
            until_settled.cancel()
        while len(pending) < crew.capacity and not until_settled.expired:
            arm = max(arms, key=lambda arm: arm.priority)
            pending[crew.submit(arm.next_attempt(chance, most_work), until_settled)] = arm
        if not pending:
            return
        for one in crew.finished(pending, until_settled):
            arm = pending.pop(one)
            if outcome := crew.outcome(one):
                arm.record(one.attempt.start, outcome)
                if arm.contest.best.t_count < records[arm.contest].t_count:
                    records[arm.contest] = arm.contest.best
        yield list(records.values())
