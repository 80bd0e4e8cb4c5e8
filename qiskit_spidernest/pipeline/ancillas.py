"""The search with ancillas, run as a rival to the search without them."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeAlias

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.pipeline.job import Job
from qiskit_spidernest.pipeline.nests import crew_for
from qiskit_spidernest.pipeline.race import Race
from qiskit_spidernest.reduction.ancillas.assembly import assemble, first_numbers, piece_for
from qiskit_spidernest.reduction.ancillas.search import TradeSearch
from qiskit_spidernest.reduction.bounds import LowerBound
from qiskit_spidernest.reduction.portfolio import search_until
from qiskit_spidernest.reduction.seeds import seeds_from
from qiskit_spidernest.rotations.gates import GateList, count_t
from qiskit_spidernest.rotations.steps import Nest, Step
from qiskit_spidernest.synthesis import default_work, realise, tidy

Outcome: TypeAlias = tuple[GateList, list[Step], LowerBound | None]
Search: TypeAlias = Callable[[GateList, Job], Outcome]

# Each is a share of the time that is left when its turn comes.
_FIRST_SEARCH = 0.5
_WITHOUT_ANCILLAS = 0.2
_WITHOUT_ANCILLAS_IF_LIMITED = 0.6
_SEARCHING = 0.9
_PRUNING = 0.4

_LONG_CIRCUIT = 2400  # T gates
_WORK_PER_SECOND = 300_000_000


def trade_ancillas(gates: GateList, job: Job, search_without: Search) -> Outcome:
    """Search merged gates with ancillas and without, and return the latter unless it loses.

    Hadamards are traded both in the gates as they are, and in what the search without ancillas
    makes of them: neither is always the better start.
    """
    race = Race(job, count_t(gates.rows))
    first = _search_from(gates, race)
    if not first.has_windows:
        return search_without(gates, job)
    # As in `cancel_nests`, effort 2 starts with effort 1 and needs the executor only after that.
    crew = crew_for(job if job.effort == 1 else replace(job, executor=None))
    share = _WITHOUT_ANCILLAS_IF_LIMITED if first.is_limited else _WITHOUT_ANCILLAS

    def search_briefly(search: TradeSearch, deadline: Deadline) -> None:
        search.search_briefly(crew, deadline)
        job.note("searching", done=(1 - share) / 3 if job.effort == 1 else 0)

    is_long = count_t(gates.rows) > _LONG_CIRCUIT
    goes_first = not first.is_limited and not is_long  # it is then all but sure to win
    if goes_first:
        search_briefly(first, job.deadline.part(_FIRST_SEARCH))
    plain_job = race.enter(count_t(gates.rows))
    if is_long and job.effort == 2:
        plain = _opening_first(gates, plain_job, search_without, share if first.is_limited else 0)
    else:
        plain = search_without(gates, plain_job.part(share, share))
    plain_gates, plain_steps, _ = plain

    steps_to: dict[TradeSearch, list[Step]] = {}
    searching = job.deadline.part(_SEARCHING)
    if plain_steps and not searching.expired:
        second = _search_from(plain_gates, race)
        search_briefly(second, searching)
        steps_to[second] = plain_steps
    if not goes_first:
        search_briefly(first, searching)
    steps_to[first] = []

    def prune_leaders() -> list[TradeSearch]:
        least = min(count_t(plain_gates.rows) - 1, *(search.t_count for search in steps_to))
        leaders = [search for search in steps_to if search.t_count == least]
        for search in leaders:
            search.prune(crew, job.deadline.part(_PRUNING))
        return leaders

    leaders = prune_leaders()
    if job.effort == 2:
        _search_deeply(steps_to, replace(job, deadline=searching, share=job.share * (1 - share)))
        leaders = prune_leaders()
    if not leaders:
        return plain
    job.note("synthesising")
    best = min(leaders, key=lambda search: (search.t_count, search.ancillas))
    traded, steps = _make_trades(best, job)
    return traded, steps_to[best] + steps, None


def _opening_first(gates: GateList, job: Job, search: Search, share: float) -> Outcome:
    """Let effort 1, which gains fastest, take all the time it needs; then search on for a share."""
    gates, steps, bound = search(gates, replace(job, effort=1, executor=None, share=0))
    if share and not job.deadline.expired:
        gates, more, bound = search(gates, job.part(share, share))
        steps += more
    return gates, steps, bound


def _search_from(gates: GateList, race: Race) -> TradeSearch:
    job = race.enter(count_t(gates.rows))
    return TradeSearch(
        gates,
        None if job.ancillas == "auto" else job.ancillas,
        seed=job.seed,
        deadline=job.deadline,
        on_gain=lambda saved: job.note("searching", saved=saved),
    )


def _search_deeply(searches: Collection[TradeSearch], job: Job) -> None:
    sites = [(search, site) for search in searches for site in search.promising()]
    seconds, clock = job.deadline.seconds_left, time.monotonic()
    if not seconds:
        return
    starts, floors = [site.lineage for _, site in sites], [0] * len(sites)
    for found in search_until(job.deadline, starts, floors, seed=job.seed, crew=crew_for(job)):
        for (search, site), lineage in zip(sites, found, strict=True):
            search.record(site, lineage)
        before, clock = clock, time.monotonic()
        job.note("searching", done=(clock - before) / seconds)
    for search in searches:
        search.choose_again()


def _make_trades(search: TradeSearch, job: Job) -> tuple[GateList, list[Step]]:
    seed = next(seeds_from(job.seed, "trades"))

    def synthesise(gates: GateList, nests: list[Nest], share: float) -> GateList:
        if not len(gates.rows):
            return gates
        # Cut short, it would write ten times the gates on so many wires. So time limits its work.
        affordable = job.deadline.seconds_left * _WORK_PER_SECOND / len(search.trades)
        work = int(share * min(default_work(gates), affordable)) + 1
        return realise(gates, nests, seed=seed, work=work, deadline=Deadline())

    pieces = list(
        job.threads.map(
            lambda trade, number: piece_for(search.gates, trade, number, synthesise),
            search.trades,
            first_numbers(search.gates, search.trades),
        )
    )
    return tidy(assemble(search.gates, pieces)), [step for one in pieces for step in one.steps]
