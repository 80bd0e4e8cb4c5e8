"""The search with ancillas, run as a rival to the search without them."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import islice

from qiskit_spidernest.pipeline.job import Job, Tracker
from qiskit_spidernest.pipeline.nests import crew_for
from qiskit_spidernest.reduction.ancillas.assembly import assemble, first_numbers, piece_for
from qiskit_spidernest.reduction.ancillas.trades import Trade, choose, trades_in
from qiskit_spidernest.reduction.ancillas.windows import Window, gathered, windows_of
from qiskit_spidernest.reduction.bounds import LowerBound
from qiskit_spidernest.reduction.lineage import Lineage
from qiskit_spidernest.reduction.portfolio import search_until
from qiskit_spidernest.reduction.rounds import MOST_ROUNDS, search_in_rounds
from qiskit_spidernest.reduction.seeds import seeds_from
from qiskit_spidernest.rotations.gates import GateList, count_t
from qiskit_spidernest.rotations.steps import Nest, Step
from qiskit_spidernest.synthesis import default_work, realise, tidy

Outcome = tuple[GateList, list[Step], LowerBound | None]

_SHARE_WITHOUT_ANCILLAS = 0.2
_SHARE_WITHOUT_ANCILLAS_IF_LIMITED = 0.5
_SYNTHESIS_SHARE_OF_TIME = 0.08


def trade_ancillas(
    gates: GateList, job: Job, search_without: Callable[[GateList, Job], Outcome]
) -> Outcome:
    """Search merged gates with ancillas and without, and return the latter unless it loses.

    Hadamards are traded both in the gates as they are, and in what the search without ancillas
    makes of them: neither is always the better start.
    """
    race = _Race(job, count_t(gates.rows))
    starts = [_Start(gates, [], race.job())]
    if not starts[0].searches:
        return search_without(gates, job)
    starts[0].search_briefly()

    limited = any(search.window.hadamards > starts[0].allowance for search in starts[0].searches)
    share = _SHARE_WITHOUT_ANCILLAS_IF_LIMITED if limited else _SHARE_WITHOUT_ANCILLAS
    plain = plain_gates, plain_steps, _ = search_without(gates, race.job().part(share, share))
    if plain_steps and not job.deadline.expired:
        starts.append(_Start(plain_gates, plain_steps, race.job(count_t(plain_gates.rows))))
        starts[1].search_briefly()
    if job.effort == 2:
        _search_deeply(starts, job.part(1 - share, 1 - _SYNTHESIS_SHARE_OF_TIME))

    best = min(reversed(starts), key=lambda start: start.cost)
    if best.cost[0] >= count_t(plain_gates.rows):
        return plain
    job.note("synthesising")
    return *_make_trades(best, job), None


class _Race:
    """Gives each rival search a job of its own, and reports the progress of the leader."""

    def __init__(self, job: Job, t_count: int) -> None:
        self._job, self._start, self._best = job, t_count, t_count
        self._lock = threading.Lock()

    def job(self, t_count: int | None = None) -> Job:
        """The job for a search that begins at this T-count, by default that of the race."""
        return replace(self._job, tracker=_Lane(self, self._start if t_count is None else t_count))

    def note(self, stage: str, t_count: int, done: float) -> None:
        with self._lock:
            saved = max(0, self._best - t_count)
            self._best -= saved
        self._job.tracker.note(stage, saved=saved, done=done)


class _Lane(Tracker):
    def __init__(self, race: _Race, t_count: int) -> None:
        super().__init__(t_count)
        self._race = race

    def note(self, stage: str, *, saved: int = 0, done: float = 0.0) -> None:
        super().note(stage, saved=saved)
        self._race.note(stage, self.latest.t_count, done)


@dataclass(eq=False)
class _Search:
    """The best found in a window so far, and the trades that this offers."""

    window: Window
    lineage: Lineage
    offers: list[Trade] = field(default_factory=list)


class _Start:
    """Gates in which to trade Hadamards, the steps that led to them, and the best trades found."""

    def __init__(self, gates: GateList, steps: list[Step], job: Job) -> None:
        self.gates, self.steps = gathered(gates), steps
        self._most = None if job.ancillas == "auto" else int(job.ancillas)
        self.allowance = len(gates.rows) if self._most is None else self._most
        windows = windows_of(self.gates.rows, self._most, job.deadline)
        self.searches = [_Search(window, window.region()) for window in windows]
        self.trades: list[Trade] = []
        self.cost = count_t(gates.rows), 0  # T gates, then ancillas
        self._job, self._lock = job, threading.Lock()

    def search_briefly(self) -> None:
        """Search each window as effort 1 does."""
        job = self._job if self._job.effort == 1 else replace(self._job, executor=None)

        def search_one(search: _Search, seed: int) -> None:
            for lineage in search_in_rounds(
                search.lineage,
                seed=seed,
                most_rounds=MOST_ROUNDS,
                crew=crew_for(job),
                deadline=job.deadline,
            ):
                self.record(search, lineage)

        with ThreadPoolExecutor(crew_for(job).capacity) as drivers:
            list(drivers.map(search_one, self.searches, seeds_from(job.seed, "windows")))

    def record(self, search: _Search, lineage: Lineage) -> None:
        """Take in a lineage for one of the windows."""
        if lineage.t_count >= search.lineage.t_count:
            return
        is_limited = self._most is not None
        offers = trades_in(search.window, lineage.improvements, parts=is_limited)
        with self._lock:
            # A better lineage may need more ancillas than there are, so the old offers stand.
            search.lineage, search.offers = lineage, search.offers + offers
            self.trades = choose((o for one in self.searches for o in one.offers), self._most)
            t_count = count_t(self.gates.rows) - sum(trade.gain for trade in self.trades)
            self._job.note("searching", saved=self.cost[0] - t_count)
            self.cost = t_count, sum(trade.ancillas for trade in self.trades)


def _search_deeply(starts: Sequence[_Start], job: Job) -> None:
    pairs = [(start, search) for start in starts for search in start.searches]
    lineages = [search.lineage for _, search in pairs]
    seconds, clock = job.deadline.seconds_left, time.monotonic()
    if not seconds:
        return
    floors = [0] * len(pairs)
    for found in search_until(job.deadline, lineages, floors, seed=job.seed, crew=crew_for(job)):
        for (start, search), lineage in zip(pairs, found, strict=True):
            start.record(search, lineage)
        before, clock = clock, time.monotonic()
        job.note("searching", done=(clock - before) / seconds)


def _make_trades(start: _Start, job: Job) -> tuple[GateList, list[Step]]:
    (seed,) = islice(seeds_from(job.seed, "trades"), 1)

    def synthesise(gates: GateList, nests: list[Nest]) -> GateList:
        if not len(gates.rows):
            return gates
        return realise(gates, nests, seed=seed, work=default_work(gates), deadline=job.deadline)

    pieces = list(
        job.threads.map(
            lambda trade, number: piece_for(start.gates, trade, number, synthesise),
            start.trades,
            first_numbers(start.gates, start.trades),
        )
    )
    steps = [*start.steps, *(step for piece in pieces for step in piece.steps)]
    return tidy(assemble(start.gates, pieces)), steps
