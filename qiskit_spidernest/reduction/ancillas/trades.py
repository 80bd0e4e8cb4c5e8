"""What a search in a window found, as trades that each take only the ancillas that they need."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from operator import xor

import numpy as np

from qiskit_spidernest.algebra.gadgets import set_bits
from qiskit_spidernest.reduction.ancillas.hadamards import Axis, Echelon, count_hadamards
from qiskit_spidernest.reduction.ancillas.windows import Window
from qiskit_spidernest.reduction.lineage import Improvement


@dataclass(frozen=True)
class Exchange:
    """A nest, with rotations named by their offsets in a window.

    Attributes:
        removed: The rotations that go, in increasing order.
        added: For each new rotation, those among `removed` whose axes multiply to its own.
    """

    removed: list[int]
    added: list[list[int]]


@dataclass(frozen=True, eq=False)
class Trade:
    """Ancillas for T gates.

    Attributes:
        window: Where.
        members: The offsets of the rotations that become one region: those that go, and those that
            are trapped between them.
        followers: The other rotations between the first member and the last that must come after
            a member, and so after the measurements.
        ancillas: How many Hadamards lie among the members.
        exchanges: The nests to cancel in the region.
    """

    window: Window
    members: list[int]
    followers: list[int]
    ancillas: int
    exchanges: list[Exchange]

    @property
    def gain(self) -> int:
        """The T gates saved."""
        return sum(len(exchange.removed) - len(exchange.added) for exchange in self.exchanges)

    @property
    def rows(self) -> range:
        """The rows of the gate list that it replaces."""
        positions = self.window.positions
        return range(positions[self.members[0]], positions[self.members[-1]] + 1)


def trades_in(window: Window, improvements: Iterable[Improvement]) -> list[Trade]:
    """Return disjoint trades that make all the improvements, and smaller ones that make some."""
    groups: list[list[Exchange]] = []
    last = -1
    for exchange in sorted(_exchanges(window, improvements), key=lambda one: one.removed[0]):
        if exchange.removed[0] > last:
            groups.append([])
        groups[-1].append(exchange)
        last = max(last, exchange.removed[-1])
    groups += [[exchange] for group in groups if len(group) > 1 for exchange in group]
    return [_trade(window, group) for group in groups]


def choose(trades: Iterable[Trade], most_ancillas: int | None) -> list[Trade]:
    """Return the disjoint trades, in order, that save most; on a tie, with the fewest ancillas."""
    offers = sorted(trades, key=lambda trade: trade.rows.stop)
    stops = [offer.rows.stop for offer in offers]
    all_ancillas = sum(offer.ancillas for offer in offers)
    is_limited = most_ancillas is not None and most_ancillas < all_ancillas
    allowance = (most_ancillas or 0) * is_limited
    # worth[i][k] is the best that the first i offers can do with an allowance of k.
    worth = [np.zeros(allowance + 1, dtype=np.int64)]
    earlier = [bisect_left(stops, offer.rows.start + 1) for offer in offers]
    for offer, before in zip(offers, earlier, strict=True):
        price, best = offer.ancillas * is_limited, worth[-1].copy()
        if price <= allowance:
            value = offer.gain * (all_ancillas + 1) - offer.ancillas
            np.maximum(best[price:], worth[before][: len(best) - price] + value, out=best[price:])
        worth.append(best)
    chosen, count = [], len(offers)
    while count:
        if worth[count][allowance] == worth[count - 1][allowance]:
            count -= 1
        else:
            chosen.append(offers[count - 1])
            allowance -= chosen[-1].ancillas * is_limited
            count = earlier[count - 1]
    return chosen[::-1]


@dataclass
class _Change:
    """The net effect of some improvements: offsets that are gone, and the numbers that are new."""

    removed: set[int] = field(default_factory=set)
    added: set[int] = field(default_factory=set)


def _exchanges(window: Window, improvements: Iterable[Improvement]) -> list[Exchange]:
    """Sum up the steps that build on one another's rotations, and keep the sums that gain."""
    parities = dict(enumerate(window.parities))
    changes: list[_Change] = []
    for steps in improvements:
        removed = {number for step in steps for number in step.removed}
        change = _Change(removed, {number for step in steps for number, _ in step.added})
        for step in steps:
            for number, factors in step.added:
                parities[number] = reduce(xor, (parities[factor] for factor in factors))
        for other in [other for other in changes if not other.added.isdisjoint(removed)]:
            changes.remove(other)
            change = _Change(change.removed | other.removed, change.added | other.added)
        changes.append(_Change(change.removed - change.added, change.added - change.removed))
    exchanges = (
        _simplest(window, change.removed, [parities[number] for number in sorted(change.added)])
        for change in changes
    )
    return [exchange for exchange in exchanges if len(exchange.added) < len(exchange.removed)]


def _simplest(window: Window, removed: set[int], added: list[int]) -> Exchange:
    """Leave out the rotations that came back, and write the new ones in terms of those that go."""
    gone = {window.parities[offset]: offset for offset in removed}
    new = [parity for parity in added if gone.get(parity) is None]
    offsets = sorted(removed - {gone.get(parity) for parity in added})
    span = Echelon()
    for offset in offsets:
        span.express(window.parities[offset], otherwise=1 << offset)
    # A linear image of a nest is a nest, so any columns that only the new rows have can be dropped.
    products: set[int] = set()
    for parity in new:
        products ^= {span.express(parity)}
    return Exchange(offsets, [list(set_bits(product)) for product in sorted(products - {0})])


def _trade(window: Window, exchanges: list[Exchange]) -> Trade:
    named = {offset for exchange in exchanges for offset in exchange.removed}
    between = range(min(named), max(named) + 1)
    later = _reached(window.axes, named, between)
    members = sorted(later & _reached(window.axes, named, reversed(between)))
    ancillas = count_hadamards(window.axes[offset] for offset in members)
    return Trade(window, members, sorted(later.difference(members)), ancillas, exchanges)


def _reached(axes: Sequence[Axis], sources: set[int], order: Iterable[int]) -> set[int]:
    """The sources, and all that a chain of anticommuting rotations leads to from one of them."""
    reached, span = set(), Echelon()
    for offset in order:
        if offset in sources or span.anticommutes(axes[offset]):
            reached.add(offset)
            span.express(axes[offset].bits)
    return reached
