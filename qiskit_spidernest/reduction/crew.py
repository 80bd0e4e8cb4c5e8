"""Who runs the attempts: threads here, or the caller's executor."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.reduction.attempts import Attempt, Findings
from qiskit_spidernest.reduction.lineage import Lineage

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.3
_MOST_FAILURES_IN_A_ROW = 20


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def capacity_of(executor: Executor) -> int:
    """How many tasks an executor runs at once. The interface does not say, so this is a guess."""
    if client := getattr(executor, "_client", None):  # Dask's
        return max(1, sum(client.nthreads().values()))
    return getattr(executor, "_max_workers", None) or available_cores()


@dataclass(frozen=True, eq=False)
class Pending:
    """An attempt under way."""

    attempt: Attempt
    future: Future[Findings]
    is_remote: bool


class Crew:
    """Runs attempts on `remote` while that works, and otherwise on `threads`.

    Attributes:
        capacity: How many attempts to keep under way.
    """

    def __init__(self, threads: Executor, capacity: int, remote: Executor | None = None) -> None:
        self.capacity = capacity
        self._threads, self._remote = threads, remote
        self._failures = 0
        self._grace: Deadline | None = None

    def submit(self, attempt: Attempt, deadline: Deadline) -> Pending:
        """Start an attempt."""
        if remote := self._remote:
            try:
                return Pending(attempt, remote.submit(attempt, deadline), is_remote=True)
            except Exception as error:
                self._give_up_remote(error)
        return Pending(attempt, self._threads.submit(attempt, deadline), is_remote=False)

    def finished(self, pending: Collection[Pending], deadline: Deadline) -> list[Pending]:
        """Wait until some attempts have ended. Past the deadline, return them all."""
        futures = [one.future for one in pending]
        while not deadline.expired:
            wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
            if done := [one for one in pending if one.future.done()]:
                return done
        # Threads stop by themselves, with what they have. A remote task may never be heard of.
        wait([one.future for one in pending if not one.is_remote])
        self._grace = self._grace or Deadline(_GRACE_SECONDS)
        wait(futures, self._grace.seconds_left)
        return list(pending)

    def outcome(self, pending: Pending) -> Lineage | None:
        """Check what an attempt found, and return where that leads; None if it was lost."""
        start, future = pending.attempt.start, pending.future
        if not pending.is_remote:
            return start.extended(future.result())
        if not future.done() or future.cancelled():
            future.cancel()
            return None
        try:
            lineage = start.extended(future.result())
        except Exception as error:
            self._failures += 1
            if self._failures >= max(_MOST_FAILURES_IN_A_ROW, 2 * self.capacity):
                self._give_up_remote(error)
            return None
        self._failures = 0
        return lineage

    def run_all(self, attempts: Sequence[Attempt], deadline: Deadline) -> Iterator[Lineage]:
        """Yield each attempt's outcome, in order. A lost one is made again here."""
        for one in [self.submit(attempt, deadline) for attempt in attempts]:
            self.finished([one], deadline)
            yield self.outcome(one) or one.attempt.start.extended(one.attempt(deadline))

    def _give_up_remote(self, error: Exception) -> None:
        if self._remote:
            self._remote = None
            message = f"the executor is failing ({error!r}); the search goes on in this process"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
