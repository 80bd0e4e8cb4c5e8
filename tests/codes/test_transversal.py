import json
from itertools import combinations

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_spidernest.algebra.howell import howell_form
from qiskit_spidernest.codes import (
    CSSCode,
    DiagonalGate,
    find_transversal,
    load_code,
    logical_action,
    polynomials,
    transversal_group,
)
from qiskit_spidernest.errors import InputError
from tests.codes import oracles
from tests.shared import SHARED, needs_shared


def coefficients(gate, sites, level):
    assert set(gate.phases) <= set(sites)
    return tuple(int(gate.phases.get(site, 0) * 2**level) for site in sites)


def table(gate, level):
    return tuple(
        int(
            sum(turns for qubits, turns in gate.phases.items() if bits[list(qubits)].all())
            * 2**level
        )
        % 2**level
        for bits in oracles.bit_strings(gate.num_qubits)
    )


def gate_of(sites, values, level, num_qubits):
    factors = zip(sites, values, strict=True)
    text = " ".join(
        f"{'C' * (len(s) - 1)}R{level}^{value}{list(s)}" for s, value in factors if value
    )
    return DiagonalGate(text, num_qubits)


def check_against_brute_force(code, sites, level, rng, **options):
    truth = oracles.brute_force_group(code, sites, level)
    actions = set(truth.values())
    group = transversal_group(code, level=level, **options)
    assert (2**group.log2_physical, 2**group.log2_logical) == (len(truth), len(actions))
    vectors = [coefficients(gate.physical, sites, level) for gate in group.generators]
    assert oracles.generated(vectors, len(sites), 2**level) == set(truth)
    assert [truth[v] for v in vectors] == [table(g.logical, level) for g in group.generators]

    members = list(truth)
    monomials = [s for size in range(1, level + 1) for s in combinations(range(code.k), size)]
    for _ in range(4):
        member = members[rng.integers(len(members))]
        logical = logical_action(code, gate_of(sites, member, level, code.n))
        assert table(logical, level) == truth[member]
        found = find_transversal(code, logical, level=level, **options)
        assert truth[coefficients(found, sites, level)] == truth[member]

        guess = tuple(int(rng.integers(2**level) << len(s) - 1) % 2**level for s in sites)
        action = logical_action(code, gate_of(sites, guess, level, code.n))
        assert (None if action is None else table(action, level)) == truth.get(guess)

        values = [int(rng.integers(2**level) << len(s) - 1) % 2**level for s in monomials]
        wish = gate_of(monomials, values, level, code.k)
        found = find_transversal(code, wish, level=level, **options)
        assert (found is not None) == (table(wish, level) in actions)


@pytest.mark.parametrize(
    ("n", "k", "r", "level"),
    [
        (7, 2, 2, 1),
        (6, 2, 2, 2),
        (7, 1, 2, 2),
        (4, 2, 1, 3),
        (5, 1, 1, 3),
        (4, 3, 0, 3),
        (4, 0, 2, 3),
        (3, 1, 1, 4),
    ],
)
def test_all_three_problems_match_brute_force(n, k, r, level):
    rng = np.random.default_rng(n + k)
    for _ in range(3):
        code = oracles.random_code(rng, n, k, r)
        check_against_brute_force(code, [(qubit,) for qubit in range(n)], level, rng)


def test_gates_across_blocks_match_brute_force():
    rng = np.random.default_rng(0)
    for r in (0, 1, 1):
        code = CSSCode.from_blocks([oracles.random_code(rng, 3, 1, r) for _ in range(2)])
        sites = [(qubit,) for qubit in range(6)] + [(0, 3), (1, 4), (2, 5)]
        check_against_brute_force(code, sites, 2, rng)


def test_couplings_between_unequal_blocks_match_brute_force():
    bare = CSSCode(["1"], [])
    code = CSSCode.from_blocks([CSSCode(["10"], ["11"]), bare])
    sites = [(0,), (1,), (2,), (0, 2), (1, 2)]
    check_against_brute_force(code, sites, 3, np.random.default_rng(0), couplings=[(2, 0), (1, 2)])


def test_three_bare_qubits_have_every_diagonal_gate():
    group = transversal_group(CSSCode.from_blocks([CSSCode(["1"], [])] * 3))
    # Three T gates of order 8, three CS gates of order 4 and a CCZ.
    assert group.log2_physical == group.log2_logical == 3 * 3 + 3 * 2 + 1


@pytest.mark.parametrize(
    ("code", "level"),
    [
        (oracles.hypercube(4), 4),
        (oracles.reed_muller(5), 4),
        (oracles.steane(), 9),
        (CSSCode.from_blocks([oracles.hypercube(2)] * 3), 3),
        (CSSCode(["110", "011"], []), 16),
    ],
)
def test_every_generator_does_what_it_says(code, level):
    for gate in transversal_group(code, level=level).generators:
        assert oracles.performs(code, gate.physical, gate.logical.to_circuit())


def test_products_that_outnumber_the_qubits_are_compressed_without_loss():
    rng = np.random.default_rng(0)
    for bits in (1, 2, 3):
        products, rows = rng.integers(2, size=(2, 12, 10), dtype=np.uint8)
        # Equal columns keep the span from being everything.
        products, rows = products[:, [*range(10), 0, 1]], rows[:, [*range(10), 0, 2]]
        every = (products[:, None] * rows).reshape(-1, 12)
        compressed = polynomials._span_of_products(products, rows, bits)
        assert len(compressed) <= 12
        assert np.array_equal(howell_form(compressed, bits), howell_form(every, bits))


def test_find_raises_its_level_to_that_of_the_gate():
    code = oracles.reed_muller(5)
    assert find_transversal(code, "R4").powers(level=4) == [15] * 31
    assert find_transversal(code, "R4", level=3) is None


def test_physical_gates_need_not_be_transversal():
    code = CSSCode(["1100", "0011"], [])
    assert str(logical_action(code, "CS[0,1] CT[1,2]")) == "CT[0,1] S[0]"
    assert str(logical_action(code, "I")) == "I"


@needs_shared
@pytest.mark.parametrize("path", sorted((SHARED / "codes").glob("*.json")), ids=lambda p: p.stem)
def test_group_orders_match_the_records(path):
    for level, record in json.loads(path.read_text())["expected"].items():
        group = transversal_group(load_code(path), level=int(level))
        assert group.log2_physical == record["log2_physical"]
        assert group.log2_logical == record["log2_logical"]


def test_bad_arguments_are_named():
    steane = oracles.steane()
    mixed = CSSCode.from_blocks([steane, oracles.hypercube()])
    with pytest.raises(InputError, match="between 1 and 16, not 0"):
        transversal_group(steane, level=0)
    with pytest.raises(InputError, match="differ in size"):
        transversal_group(mixed)
    with pytest.raises(InputError, match="two qubits of a block"):
        transversal_group(mixed, couplings=[(0, 6)])
    with pytest.raises(InputError, match="outside 0 to 14"):
        transversal_group(mixed, couplings=[(0, 15)])
    with pytest.raises(InputError, match="on 2 qubits, but the code has 1 logical"):
        find_transversal(steane, QuantumCircuit(2))
    with pytest.raises(TypeError, match="physical must be"):
        logical_action(steane, [1] * 7)
    with pytest.raises(TypeError, match="must be a CSSCode"):
        transversal_group("steane.json")


def test_answers_too_large_to_hold_are_refused(monkeypatch):
    with pytest.raises(InputError, match="more than 20,000 phase gadgets"):
        transversal_group(CSSCode.from_blocks([oracles.steane()] * 40))
    monkeypatch.setattr(polynomials, "_MAX_TERMS", 5)
    with pytest.raises(InputError, match="too many to hold"):
        transversal_group(oracles.hypercube())
