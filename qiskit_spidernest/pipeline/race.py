"""Progress for several searches of the same gates, of which only the best will be kept."""

from __future__ import annotations

import threading
from dataclasses import replace

from qiskit_spidernest.pipeline.job import Job, Tracker


class Race:
    """Gives each search a job of its own, and reports the T-count of whichever leads."""

    def __init__(self, job: Job, t_count: int) -> None:
        self._job, self._best = job, t_count
        self._lock = threading.Lock()

    def enter(self, t_count: int) -> Job:
        """The job for a search that begins at this T-count."""
        return replace(self._job, tracker=_Lane(self, t_count))

    def note(self, stage: str, t_count: int, done: float) -> None:
        """Record that a search has reached `t_count`."""
        with self._lock:
            saved = max(0, self._best - t_count)
            self._best -= saved
        self._job.tracker.note(stage, saved=saved, done=done)


class _Lane(Tracker):
    def __init__(self, race: Race, t_count: int) -> None:
        super().__init__(t_count)
        self._race = race

    def note(self, stage: str, *, saved: int = 0, done: float = 0.0) -> None:
        super().note(stage, saved=saved)
        self._race.note(stage, self.latest.t_count, done)
