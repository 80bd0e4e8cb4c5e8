"""The paper's claims about nests, checked by simulation."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import CCZGate
from qiskit.quantum_info import Operator

from qiskit_spidernest import nests
from qiskit_spidernest.nests import Gadgets
from tests.nests.oracles import lies_on_level, phase_table, random_flats, states, without_pairs


def is_identity(gadgets, **options):
    operator = Operator(nests.to_circuit(gadgets, **options))
    return operator == Operator(np.eye(operator.dim[0]))


def test_fifteen_gadgets_on_four_qubits_are_the_identity():
    matrix = nests.all_bitstrings(4)[1:]
    assert nests.to_circuit(matrix).count_ops()["t"] == 15
    assert is_identity(matrix)
    assert nests.check_orthogonal(matrix)
    assert not is_identity(matrix[1:])


def test_ccz_is_seven_gadgets_of_both_signs():
    matrix = nests.all_bitstrings(3)[1:]
    signs = [1 if weight % 2 else -1 for weight in matrix.sum(axis=1)]
    assert Operator(nests.to_circuit(Gadgets(matrix, signs))) == Operator(CCZGate())
    assert nests.from_monomials({(0, 1, 2): 4}, 3) == Gadgets(matrix, signs)


def test_seven_gadgets_of_one_sign_are_ccz_only_up_to_a_clifford():
    seven = Gadgets(nests.all_bitstrings(3)[1:])
    clifford = nests.leftover(seven.compose(nests.from_monomials({(0, 1, 2): 4}, 3)))
    circuit = nests.to_circuit(clifford, basis="monomial")
    assert set(circuit.count_ops()) == {"z", "cz"}
    circuit.ccz(0, 1, 2)
    assert Operator(nests.to_circuit(seven)) == Operator(circuit) != Operator(CCZGate())


def test_gadgets_fuse():
    separate = Gadgets([[1, 1, 0], [0, 1, 1], [1, 1, 0]], [3, 1, 7])
    assert separate.fused() == Gadgets([[1, 1, 0], [0, 1, 1]], [2, 1])
    assert Operator(nests.to_circuit(separate)) == Operator(nests.to_circuit(separate.fused()))


def test_s4_is_the_nest_of_one_variable_out_of_five():
    matrix = nests.monomial_nest([0], 5)
    assert np.array_equal(matrix, np.column_stack([np.ones(16), nests.all_bitstrings(4)]))
    assert nests.indicator_polynomial(matrix) == [(0,)]
    assert is_identity(matrix)


@pytest.mark.parametrize("level", [1, 2, 3, 4])
@pytest.mark.parametrize("fixed", [0, 1, 2])
def test_a_monomial_nest_vanishes_with_one_more_free_wire_than_its_level(level, fixed):
    for free in (level, level + 1):
        gadgets = Gadgets(nests.monomial_nest(range(fixed), fixed + free), level=level)
        assert phase_table(gadgets).any() == (free == level)


def random_matrices(level):
    """Nests, nests that leave a lower gate, near misses and noise."""
    rng = np.random.default_rng(level)
    for _ in range(15):
        width = int(rng.integers(1, level + 4))
        nest = random_flats(rng, 3, width, level + 1)
        yield from (nest, without_pairs(nest), nest[1:], rng.integers(0, 2, (9, width)))
        yield random_flats(rng, 1, width, level)


@pytest.mark.parametrize("level", [1, 2, 3, 4])
def test_orthogonal_means_identity_and_semi_orthogonal_means_a_level_lower(level):
    seen = set()
    for matrix in random_matrices(level):
        table = phase_table(Gadgets(matrix, level=level))
        identity, lower = not table.any(), lies_on_level(table, level - 1, 2**level)
        assert bool(nests.check_orthogonal(matrix, level=level)) == identity
        assert bool(nests.check_semi_orthogonal(matrix, level=level)) == lower
        seen.add((identity, lower))
    assert len(seen) == (3 if level > 1 else 2)


@pytest.mark.parametrize("level", [1, 2, 3, 4])
def test_semi_orthogonal_means_an_indicator_polynomial_of_low_degree(level):
    seen = set()
    for matrix in random_matrices(level):
        lower = lies_on_level(phase_table(Gadgets(matrix, level=level)), level - 1, 2**level)
        degree = max(map(len, nests.indicator_polynomial(matrix)), default=-np.inf)
        assert nests.indicator_degree(matrix) == degree
        assert (degree <= matrix.shape[1] - level - 1) == lower
        seen.add(lower)
    assert seen == {True, False}


def test_the_degree_test_needs_the_zero_row():
    matrix = nests.all_bitstrings(4)[1:]
    assert nests.indicator_polynomial(matrix) == [()]
    assert nests.indicator_degree(matrix, pad=False) == 4
    assert len(nests.indicator_polynomial(matrix, pad=False)) == 15


@pytest.mark.parametrize("n", [1, 4, 5])
def test_the_dual_of_a_reed_muller_code_is_one(n):
    for degree in range(n + 1):
        code, dual = nests.reed_muller(degree, n), nests.reed_muller(n - degree - 1, n)
        assert len(code) + len(dual) == 2**n == np.linalg.matrix_rank(nests.reed_muller(n, n))
        assert not (code.astype(int) @ dual.T % 2).any()


def test_reed_muller_words_are_nests():
    for word in nests.reed_muller(2, 6, punctured=True):
        assert not phase_table(Gadgets(states(6)[1:][word == 1])).any()


def test_s4_is_complete_for_cnot_and_t():
    first, second = nests.to_circuit(states(4)[1:9]), QuantumCircuit(4)
    second.compose(nests.to_circuit(states(4)[9:]).inverse(), inplace=True)
    assert Operator(first) == Operator(second)
    proof = nests.prove_equal(first, second)
    assert [len(nest.free) for nest in proof.nests] == [4]
    nests.check_proof(proof, first, second)
