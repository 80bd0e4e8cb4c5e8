import itertools
import pickle

import numpy as np
import pytest

from qiskit_spidernest.rotations.gates import Op, is_two_qubit
from qiskit_spidernest.synthesis import Coupling, bridge
from tests.synthesis.oracle import Builder, assert_same_operator, gate_list

LINE = Coupling.from_edges(5, itertools.pairwise([3, 0, 4, 1, 2]))


@pytest.mark.parametrize("seed", range(10))
def test_bridged_gates_are_exact_and_on_edges(seed):
    gates = Builder(5, seed).scramble(30).gates
    result = bridge(gates, LINE)
    assert_same_operator(result, gates)
    pairs = np.sort(result.rows[is_two_qubit(result.rows), 1:]).tolist()
    assert set(map(tuple, pairs)) <= set(LINE.edges)


def test_bridging_needs_a_path_and_the_same_width():
    gates = gate_list(3, [(Op.CX, 0, 2)])
    with pytest.raises(ValueError, match="qubits 0 and 2"):
        bridge(gates, Coupling.from_edges(3, [(0, 1)]))
    with pytest.raises(ValueError, match="has 5 qubits"):
        bridge(gates, LINE)


@pytest.mark.parametrize("edge", [(0, 0), (0, 3), (-1, 1), (0, 1, 2)])
def test_a_bad_edge_is_refused(edge):
    with pytest.raises(ValueError, match="does not join two of 3 qubits"):
        Coupling.from_edges(3, [edge])


def test_edges_are_undirected_and_survive_pickling():
    coupling = Coupling.from_edges(3, [(2, 1), (1, 2), (0, 1)])
    assert pickle.loads(pickle.dumps(coupling)).edges == ((0, 1), (1, 2))


def test_a_restriction_keeps_the_qubits_on_the_way():
    wires, coupling = LINE.restricted([1, 3])
    assert wires == [1, 3, 4, 0]
    assert coupling == Coupling.from_edges(4, [(0, 2), (2, 3), (3, 1)])


def test_a_restriction_leaves_apart_what_was_apart():
    wires, coupling = Coupling.from_edges(6, [(0, 1), (1, 2), (3, 4), (4, 5)]).restricted([0, 2, 4])
    assert wires == [0, 2, 4, 1]
    assert coupling.edges == ((0, 3), (1, 3))
