"""Searching the windows of one gate list, and keeping the best choice of trades."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import chain, islice

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.reduction.ancillas.trades import Trade, choose, trades_in
from qiskit_spidernest.reduction.ancillas.windows import (
    Window,
    gathered,
    loosest_parts,
    narrower,
    whole_windows,
)
from qiskit_spidernest.reduction.attempts import Walk
from qiskit_spidernest.reduction.crew import Crew
from qiskit_spidernest.reduction.lineage import Lineage
from qiskit_spidernest.reduction.rounds import MOST_ROUNDS, search_in_rounds
from qiskit_spidernest.reduction.seeds import seeds_from
from qiskit_spidernest.rotations.gates import GateList, count_t

_GLANCE_WORK = 3_000_000
_GLANCE_WORK_PER_T = 100_000
_GLANCE_REACH = 30
_GLANCES_AT_ONCE = 16
_RUNNERS_UP = 6
_REDRAWS, _MOST_REDRAWN = 16, 80  # the latter in rotations
_MARGIN = 16  # rotations beside a trade that a cheaper one may draw on
# How many rotations pruning may glance at: this many, and so many per T gate.
_PRUNING_ALLOWANCE = 2500
_PRUNING_ALLOWANCE_PER_T = 2


@dataclass(eq=False)
class Site:
    """A window, the best lineage found in it so far, and the trades on offer there."""

    window: Window
    lineage: Lineage
    offers: list[Trade] = field(default_factory=list)

    @property
    def gain(self) -> int:
        """The T gates that the lineage saves."""
        return len(self.window.axes) - self.lineage.t_count


class TradeSearch:
    """The search for trades in one gate list. All but the deadline is deterministic.

    Attributes:
        gates: The gates, reordered; the trades refer to these rows.
        trades: The best choice so far, in order.
        t_count: The T-count with those trades.
    """

    def __init__(
        self,
        gates: GateList,
        most_ancillas: int | None,
        *,
        seed: int,
        deadline: Deadline,
        on_gain: Callable[[int], None],
    ) -> None:
        self.gates = gathered(gates)
        self.trades: list[Trade] = []
        self.t_count = self._t_count_before = count_t(gates.rows)
        self._most, self._on_gain = most_ancillas, on_gain
        self._seeds = seeds_from(seed, "windows")
        windows = whole_windows(self.gates.rows, deadline)
        self._whole = [window for window in windows if window.cuts and window.may_gain]
        self._sites: dict[tuple[int, int], Site] = {}
        self._lock, self._next_choice = threading.Lock(), 0.0

    @property
    def ancillas(self) -> int:
        """How many the trades take."""
        return sum(trade.ancillas for trade in self.trades)

    @property
    def has_windows(self) -> bool:
        """Whether there is anything to search."""
        return bool(self._whole)

    @property
    def is_limited(self) -> bool:
        """Whether the windows hold more Hadamards than may be traded."""
        return self._most is not None and self._most < sum(len(one.cuts) for one in self._whole)

    def search_briefly(self, crew: Crew, deadline: Deadline) -> None:
        """Give the promising windows the rounds of effort 1."""
        if self._most is not None and self.is_limited:
            for window in self._whole:
                most = min(self._most, len(window.cuts))
                self._glance(chain([window], narrower(window, most)), crew, deadline)
        else:
            list(self._new_sites(self._whole, deadline))

        def search(site: Site, seed: int) -> None:
            for lineage in search_in_rounds(
                site.lineage, seed=seed, most_rounds=MOST_ROUNDS, crew=crew, deadline=deadline
            ):
                self.record(site, lineage)

        with ThreadPoolExecutor(crew.capacity) as drivers:
            list(drivers.map(search, self.promising(), self._seeds))
        self.choose_again()

    def promising(self) -> list[Site]:
        """The sites that deserve more work."""
        if not self.is_limited:
            return [self._sites[key] for key in map(_key, self._whole) if key in self._sites]
        chosen = [self._sites[_key(trade.window)] for trade in self.trades]
        affordable = [s for s in self._sites.values() if len(s.window.cuts) <= (self._most or 0)]
        affordable.sort(key=lambda site: (-site.gain, -len(site.window.axes)))
        return list(dict.fromkeys(chosen + affordable[:_RUNNERS_UP]))

    def prune(self, crew: Crew, deadline: Deadline) -> None:
        """Look within the trades for others that save as much with fewer ancillas."""
        allowance = _PRUNING_ALLOWANCE + _PRUNING_ALLOWANCE_PER_T * self.t_count

        def within_allowance(windows: Iterable[Window]) -> Iterator[Window]:
            nonlocal allowance
            for window in windows:
                if allowance <= 0:
                    return
                if window.may_gain and _key(window) not in self._sites:
                    allowance -= len(window.axes)
                    yield window

        seen: set[Trade] = set()
        while allowance > 0 and not deadline.expired:
            left = [trade for trade in self.trades if trade.ancillas and trade not in seen]
            if not left:
                return
            trade = max(left, key=lambda trade: trade.ancillas - trade.gain)
            seen.add(trade)
            span = trade.window.part(
                max(0, trade.members[0] - _MARGIN), trade.members[-1] + _MARGIN
            )
            windows = chain(loosest_parts(span), narrower(span, trade.ancillas - 1))
            self._glance(within_allowance(windows), crew, deadline)
            if trade in self.trades and len(span.axes) <= _MOST_REDRAWN and not deadline.expired:
                allowance -= len(span.axes) * _REDRAWS // 4
                self._redraw(span, crew, deadline)

    def record(self, site: Site, lineage: Lineage) -> None:
        """Take in a lineage for a site, from any thread."""
        if lineage.t_count >= site.lineage.t_count:
            return
        # A better lineage may need more ancillas than there are, so the old offers stand.
        site.offers = site.offers + trades_in(site.window, lineage.improvements)
        site.lineage = lineage
        if time.monotonic() >= self._next_choice:  # only progress depends on this
            self.choose_again()

    def choose_again(self) -> None:
        """Bring `trades` and `t_count` up to date."""
        with self._lock:
            began = time.monotonic()
            offers = [offer for site in self._sites.values() for offer in site.offers]
            self.trades = choose(offers, self._most)
            before = self.t_count
            self.t_count = self._t_count_before - sum(trade.gain for trade in self.trades)
            self._on_gain(before - self.t_count)
            self._next_choice = began + 20 * (time.monotonic() - began)

    def _glance(self, windows: Iterable[Window], crew: Crew, deadline: Deadline) -> None:
        """Give each window one short walk."""
        sites = self._new_sites(windows, deadline)
        while batch := list(islice(sites, _GLANCES_AT_ONCE)):
            for site, lineage in zip(
                batch, crew.run_all(self._walks(batch), deadline), strict=True
            ):
                self.record(site, lineage)
        self.choose_again()

    def _redraw(self, window: Window, crew: Crew, deadline: Deadline) -> None:
        """Walk a window afresh several times: equal gains may need very different Hadamards."""
        fresh = Site(window, window.region())
        site = self._sites.setdefault(_key(window), fresh)
        for lineage in crew.run_all(self._walks([fresh] * _REDRAWS), deadline):
            site.offers = site.offers + trades_in(window, lineage.improvements)
        self.choose_again()

    def _walks(self, sites: Sequence[Site]) -> list[Walk]:
        works = [_GLANCE_WORK + _GLANCE_WORK_PER_T * site.lineage.t_count for site in sites]
        return [
            Walk(site.lineage, next(self._seeds), work, _GLANCE_REACH)
            for site, work in zip(sites, works, strict=True)
        ]

    def _new_sites(self, windows: Iterable[Window], deadline: Deadline) -> Iterator[Site]:
        for window in windows:
            if deadline.expired:
                return
            if window.may_gain and _key(window) not in self._sites:
                yield self._sites.setdefault(_key(window), Site(window, window.region()))


def _key(window: Window) -> tuple[int, int]:
    return window.positions[0], window.positions[-1]
