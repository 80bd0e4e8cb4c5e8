"""What the stages of one optimisation share."""

from __future__ import annotations

import threading
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Literal

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.synthesis import Coupling


@dataclass(frozen=True)
class Progress:
    """How far an optimisation has come.

    Attributes:
        stage: What it is doing, in a word.
        fraction: An estimate from 0 to 1, which never falls.
        t_count: The best T-count so far.
    """

    stage: str
    fraction: float
    t_count: int


class Tracker:
    """Collects progress from any thread."""

    def __init__(self, t_count: int) -> None:
        self.latest = Progress("merging", 0.0, t_count)
        self._lock = threading.Lock()

    def note(self, stage: str, *, saved: int = 0, done: float = 0.0) -> None:
        """Record that `saved` more T gates are gone, and `done` more of the whole is done."""
        with self._lock:
            fraction = min(1.0, self.latest.fraction + done)
            self.latest = Progress(stage, fraction, self.latest.t_count - saved)


@dataclass(frozen=True)
class Job:
    """The options of `optimize`, checked, and the means to carry them out.

    Attributes:
        workers: The size of `threads`.
        executor_capacity: How many attempts to keep under way on `executor`.
        share: The part of the whole optimisation that this job is, for progress.
    """

    effort: int
    seed: int
    deadline: Deadline
    coupling: Coupling | None
    ancillas: int | Literal["auto"]
    workers: int
    threads: Executor
    executor: Executor | None
    executor_capacity: int
    tracker: Tracker
    share: float = 1.0

    def part(self, of_whole: float, of_rest: float) -> Job:
        """The job for a piece of the work that is these fractions of it, and of what is left."""
        deadline = self.deadline
        if self.effort == 2:  # it would use all the time that it is given
            deadline = deadline.part(of_rest)
        return replace(self, deadline=deadline, share=self.share * of_whole)

    def note(self, stage: str, *, saved: int = 0, done: float = 0.0) -> None:
        """Report progress, with `done` as a part of this job."""
        self.tracker.note(stage, saved=saved, done=done * self.share)
