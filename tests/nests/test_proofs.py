from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qiskit_spidernest import nests
from qiskit_spidernest.nests import Gadgets, InvalidProofError, Proof, check_proof, prove_equal
from qiskit_spidernest.nests.proof import Fusion
from tests.nests.oracles import phase_table, random_cnot_t, random_flats, random_gadgets


@pytest.mark.parametrize("level", [1, 2, 3, 4, 5])
def test_equal_gadgets_are_proved_equal_at_every_level(level):
    gadgets = random_gadgets(np.random.default_rng(level), 40, 7, level)
    other = nests.from_monomials(nests.to_monomials(gadgets), 7, level=level)
    proof = prove_equal(gadgets, other)
    check_proof(proof, gadgets, other)
    assert bool(proof.nests) == (level > 2)
    for _, free, power in proof.nests[:20]:
        rows = nests.monomial_nest([0], 1 + len(free))
        assert not phase_table(Gadgets(rows, [power] * len(rows), level=level)).any()


@pytest.mark.parametrize("seed", range(10))
def test_equal_circuits_are_proved_equal_with_their_phase(seed):
    rng = np.random.default_rng(seed)
    first = random_cnot_t(rng, 5, 40)
    second = nests.to_circuit(nests.from_circuit(first), basis="monomial")
    second.compose(nests.to_circuit(random_flats(rng, 1, 5, 4)), inplace=True)
    second.global_phase += seed % 2
    proof = prove_equal(first, second)
    check_proof(proof, first, second)
    assert np.exp(1j * proof.phase) * Operator(first) == Operator(second)
    assert (proof.phase == 0) == (seed % 2 == 0)


def test_nests_in_plain_sight_take_a_step_each():
    matrix = random_flats(np.random.default_rng(0), 12, 100, 4)
    proof = prove_equal(matrix)
    assert len(proof.nests) == 12
    check_proof(proof, matrix)


def test_a_nest_of_high_rank_has_a_proof_far_smaller_than_its_polynomial():
    gadgets = random_gadgets(np.random.default_rng(0), 30, 16)
    other = nests.from_monomials(nests.to_monomials(gadgets), 16)
    proof = prove_equal(gadgets, other)
    assert len(proof.nests) < 3000
    check_proof(proof, gadgets, other)


def test_a_long_proof_is_refused():
    with pytest.raises(nests.TooLargeError, match=r"equal, but .* max_size=100"):
        prove_equal(nests.all_bitstrings(8), max_size=100)


def test_different_sides_are_refused_with_the_cause():
    moved = QuantumCircuit(3)
    moved.cx(0, 2)
    with pytest.raises(ValueError, match="different parities on qubit 2"):
        prove_equal(moved)
    with pytest.raises(ValueError, match="3 and 2 qubits"):
        prove_equal(moved, QuantumCircuit(2))
    with pytest.raises(ValueError, match="column 0 has weight 4, not a multiple of 8"):
        prove_equal(nests.all_bitstrings(3))


def test_the_checker_accepts_a_proof_for_no_unequal_circuit():
    rng = np.random.default_rng(0)
    first = random_cnot_t(rng, 4, 25)
    second = first.compose(nests.to_circuit(nests.all_bitstrings(4)))
    proof = prove_equal(first, second)
    for position in range(len(second)):
        damaged = second.copy()
        if damaged.data.pop(position).name != "id":
            with pytest.raises(InvalidProofError):
                check_proof(proof, first, damaged)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda p: replace(p, nests=p.nests[1:]), "fusion"),
        (
            lambda p: replace(p, nests=(p.nests[0]._replace(free=((0,), (1,), (2,))),)),
            "too few free",
        ),
        (lambda p: replace(p, nests=(p.nests[0]._replace(fixed=(9,)),)), "fusion"),
        (lambda p: replace(p, fusions=p.fusions[1:]), "other gadgets are left"),
        (lambda p: replace(p, fusions=(Fusion((0,), 3), *p.fusions)), "fusion 0"),
        (lambda p: replace(p, clifford=Gadgets([[1] * 5], [2])), "other gadgets are left"),
        (lambda p: replace(p, clifford=Gadgets([[1] * 6], [2])), "6 qubits, not 5"),
        (lambda p: replace(p, phase=0.1), "global phase"),
    ],
)
def test_a_damaged_proof_is_rejected(damage, message):
    matrix = nests.all_bitstrings(5)[1:]
    with pytest.raises(InvalidProofError, match=message):
        check_proof(damage(prove_equal(matrix)), matrix)


@pytest.mark.parametrize(
    ("gadgets", "message"),
    [
        (Gadgets([[1, 0]], [1]), "not Clifford"),
        (Gadgets([[1, 0]], [4]), "phase gate"),
        (Gadgets([[1, 0], [0, 1], [1, 1]], [2, 2, 6]), "CZ"),
    ],
)
def test_what_is_left_must_be_a_clifford_identity(gadgets, message):
    with pytest.raises(InvalidProofError, match=message):
        check_proof(Proof((), (), gadgets), gadgets)


def test_a_proof_prints_its_steps():
    proof = prove_equal(nests.monomial_nest([0], 5))
    assert str(proof).splitlines() == [
        "insert S4 with power 7: q0 and every subset of q1, q2, q3, q4",
        "fuse the gadgets on each of 16 parities",
        "equal",
    ]
