import itertools

import numpy as np
import pytest

from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.rotations.gates import Op, count_two_qubit, is_rotation, is_two_qubit
from qiskit_spidernest.rotations.steps import Nest
from qiskit_spidernest.synthesis import Coupling, realise
from tests.synthesis.oracle import Builder, assert_same_operator, gate_list

WORK = 3_000_000


def run(gates, nests=(), *, seed=0, work=WORK, seconds=None, coupling=None):
    deadline = Deadline(seconds)
    return realise(gates, list(nests), seed=seed, work=work, deadline=deadline, coupling=coupling)


def numbers(gates):
    return sorted(gates.rows[is_rotation(gates.rows), 2].tolist())


def assert_realises(result, gates, nests):
    assert_same_operator(result, gates)
    expected = set(numbers(gates))
    for nest in nests:
        expected = expected - set(nest.removed) | {number for number, _ in nest.added}
    assert numbers(result) == sorted(expected)
    fences = [g.rows[g.rows[:, 0] >= Op.FENCE].tolist() for g in (result, gates)]
    assert fences[0] == fences[1]


def with_nests(seed, num_qubits=5):
    builder = Builder(num_qubits, seed)
    for _ in range(1 + seed % 3):
        builder.scramble(seed % 25, fences=seed % 2).nest(fences=seed % 2)
    return builder.scramble(10, fences=seed % 2)


@pytest.mark.parametrize("seed", range(60))
def test_without_nests_the_operator_stays_and_the_count_does_not_rise(seed):
    gates = Builder(1 + seed % 6, seed).scramble(2 * seed, fences=seed % 4 == 0).gates
    result = run(gates, seed=seed)
    assert_realises(result, gates, [])
    assert count_two_qubit(result.rows) <= count_two_qubit(gates.rows)


@pytest.mark.parametrize("seed", range(60))
def test_nests_are_applied_exactly(seed):
    builder = with_nests(seed, 4 + seed % 3)
    assert_realises(run(builder.gates, builder.nests, seed=seed), builder.gates, builder.nests)


@pytest.mark.parametrize("limit", [{"work": 0}, {"work": 10**15, "seconds": 0}])
@pytest.mark.parametrize("seed", range(8))
def test_no_budget_still_gives_a_correct_result(seed, limit):
    builder = with_nests(seed)
    assert_realises(run(builder.gates, builder.nests, **limit), builder.gates, builder.nests)


@pytest.mark.parametrize("seed", range(30))
def test_two_qubit_gates_stay_on_the_coupling_map(seed):
    edges = [
        list(itertools.pairwise(range(5))),
        [(0, 3), (1, 3), (2, 3), (4, 3)],
        [(0, 2), (2, 4), (4, 1), (1, 3), (3, 0)],
    ][seed % 3]
    coupling = Coupling.from_edges(5, edges)
    builder = with_nests(seed)
    result = run(builder.gates, builder.nests, seed=seed, coupling=coupling)
    assert_realises(result, builder.gates, builder.nests)
    pairs = np.sort(result.rows[is_two_qubit(result.rows), 1:]).tolist()
    assert set(map(tuple, pairs)) <= set(coupling.edges)


@pytest.mark.parametrize("seed", range(10))
def test_a_disconnected_map_works_when_the_input_respects_it(seed):
    coupling = Coupling.from_edges(6, [(0, 2), (2, 4), (1, 5)])
    gates = Builder(6, seed, coupling.edges).scramble(80).gates
    result = run(gates, seed=seed, coupling=coupling)
    assert_realises(result, gates, [])
    pairs = np.sort(result.rows[is_two_qubit(result.rows), 1:]).tolist()
    assert set(map(tuple, pairs)) <= set(coupling.edges)
    assert count_two_qubit(result.rows) <= count_two_qubit(gates.rows)


def test_the_seed_and_the_work_fix_the_result():
    builder = with_nests(20, 6)
    first, again, other = (run(builder.gates, builder.nests, seed=s).rows for s in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


def test_an_invalid_nest_is_refused():
    gates = gate_list(1, [(Op.T, 0, 0), (Op.H, 0, 0), (Op.T, 0, 1)])
    with pytest.raises(ValueError, match="nest is not valid"):
        run(gates, [Nest([0, 1], [])])


def test_no_qubits_and_no_gates():
    assert len(run(gate_list(0, [])).rows) == 0
