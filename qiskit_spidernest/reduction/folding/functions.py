"""Boolean functions of path variables: compared on random samples, then as polynomials."""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

# The exclusive or of some variables.
Parity: TypeAlias = frozenset[int]
# The exclusive or of products of variables. The empty product is 1.
Polynomial: TypeAlias = set[frozenset[int]]

ONE = 0  # the variable that is always 1
TRUE: Parity = frozenset([ONE])

_SAMPLES = 512
_EVERY_SAMPLE = (1 << _SAMPLES) - 1
# Functions that differ on very few inputs look alike, so there may be several to tell apart.
_MOST_CANDIDATES = 3
# Well within what the certificate checker allows.
_MOST_TERMS_PER_PROOF = 2000


class Functions:
    """Variables, each either free or defined by a polynomial in earlier ones.

    Attributes:
        work: How many terms have been handled.
    """

    def __init__(self) -> None:
        self.work = 0
        self._random = random.Random(0)
        self._samples = {ONE: _EVERY_SAMPLE}
        self._variables = 1
        self._ranks: dict[int, int] = {}
        self._definitions: dict[int, Polynomial] = {}
        self._names: dict[Parity, int] = {}

    def new_variable(self) -> int:
        """Add a free variable."""
        self._samples[self._variables] = self._random.getrandbits(_SAMPLES)
        self._variables += 1
        return self._variables - 1

    def name(self, parity: Parity) -> int:
        """One variable that stands for a parity. Those made for the purpose are negative."""
        if len(parity) == 1:
            return min(parity)
        if parity not in self._names:
            self._names[parity] = -1 - len(self._names)
            self.define(self._names[parity], as_polynomial(parity))
        return self._names[parity]

    def define(self, variable: int, polynomial: Polynomial) -> None:
        """Make a variable that nothing uses yet stand for a polynomial."""
        self._ranks[variable] = len(self._ranks)
        self._definitions[variable] = polynomial
        value = 0
        for product in polynomial:
            term = _EVERY_SAMPLE
            for factor in product:
                term &= self._samples[factor]
            value ^= term
        self._samples[variable] = value

    def fingerprint(self, parity: Parity) -> int:
        """The values on the samples, complemented if need be so that the first is 0."""
        value = 0
        for variable in parity:
            value ^= self._samples[variable]
        return value ^ _EVERY_SAMPLE if value & 1 else value

    def constant(self, parity: Parity) -> bool | None:
        """The value of a parity, if expanding its definitions soon shows that it has only one."""
        polynomial, definitions = as_polynomial(parity), self._definitions
        limit = self.work + _MOST_TERMS_PER_PROOF
        while True:
            variables = frozenset().union(*polynomial)
            if not variables:
                return bool(polynomial)
            defined = definitions.keys() & variables
            if not defined:
                return None
            latest = max(defined, key=self._ranks.__getitem__)
            multiples = [product for product in polynomial if latest in product]
            cost = len(polynomial) + len(multiples) * len(definitions[latest])
            if self.work + cost > limit:
                return None
            self.work += cost
            polynomial.difference_update(multiples)
            for multiple in multiples:
                rest = multiple - {latest}
                for product in definitions[latest]:
                    polynomial ^= {rest | product}


class Catalogue:
    """Parities, looked up by the function that they compute."""

    def __init__(self, functions: Functions) -> None:
        self._functions = functions
        self._alike: defaultdict[int, list[Parity]] = defaultdict(list)

    def add(self, parity: Parity) -> None:
        """Offer a parity to later look-ups."""
        alike = self._alike[self._functions.fingerprint(parity)]
        if parity not in alike:
            alike.append(parity)
            del alike[1:-_MOST_CANDIDATES]

    def find(self, parity: Parity) -> tuple[Parity, bool] | None:
        """An entry proved equal or opposite to the parity, and whether it is opposite."""
        alike = self._alike.get(self._functions.fingerprint(parity), ())
        if parity in alike:
            return parity, False
        for candidate in alike:
            opposite = self._functions.constant(parity ^ candidate)
            if opposite is not None:
                return candidate, opposite
        return None


def as_polynomial(parity: Iterable[int]) -> Polynomial:
    """The polynomial of degree one that adds up these variables."""
    return {frozenset([variable] if variable != ONE else []) for variable in parity}
