"""The claims of section 4 and appendix B of Kissinger and van de Wetering, by simulation."""

from itertools import combinations, product

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector, random_statevector

from qiskit_spidernest.algebra import howell
from qiskit_spidernest.codes import (
    CSSCode,
    DiagonalGate,
    find_transversal,
    logical_action,
    transversal_group,
)
from tests.codes import oracles


def circuit_of(num_qubits, name, *qubits):
    circuit = QuantumCircuit(num_qubits)
    getattr(circuit, name)(*qubits)
    return circuit


def commutes_with_encoder(code, physical, logical):
    """Encoding and then `physical` equals `logical` and then encoding, global phase included."""
    state = random_statevector(2**code.k, seed=1).expand(
        Statevector.from_int(0, 2 ** (code.n - code.k))
    )
    encoder = code.encoder()
    first = state.evolve(encoder).evolve(physical)
    second = state.evolve(logical, list(range(code.k))).evolve(encoder)
    return np.allclose(first.data, second.data)


def is_triorthogonal(matrix):
    return all(
        matrix[:, columns].all(axis=1).sum() % 2 ** (4 - size) == 0
        for size in (1, 2, 3)
        for columns in combinations(range(matrix.shape[1]), size)
    )


def test_t_on_every_qubit_of_15_1_3_is_t_dagger():
    code = oracles.reed_muller()
    every_t = circuit_of(15, "t", range(15))
    assert commutes_with_encoder(code, every_t, circuit_of(1, "tdg", 0))
    assert not commutes_with_encoder(code, every_t, circuit_of(1, "t", 0))
    assert str(logical_action(code, every_t)) == "Tdg[0]"
    assert find_transversal(code, "T†").to_circuit() == every_t


def test_8_3_2_has_an_exact_ccz_made_of_t_and_t_dagger():
    code = oracles.hypercube()
    ccz = circuit_of(3, "ccz", 0, 1, 2)
    physical = find_transversal(code, "CCZ")
    assert set(physical.powers()) == {1, 7}
    assert commutes_with_encoder(code, physical.to_circuit(), ccz)


def test_t_on_every_qubit_of_8_3_2_is_ccz_only_up_to_a_clifford():
    code = oracles.hypercube()
    # T on each qubit puts the phase e^(iπ/4 * 4) on every code word but the two of |000>.
    logical = logical_action(code, "T")
    assert commutes_with_encoder(code, circuit_of(8, "t", range(8)), logical.to_circuit())
    assert DiagonalGate(f"{logical} CCZ", 3).level == 2


def test_ccz_across_three_blocks_of_15_1_3():
    code = CSSCode.from_blocks([oracles.reed_muller()] * 3)
    bitwise = DiagonalGate(" ".join(f"CCZ[{i},{i + 15},{i + 30}]" for i in range(15)), 45)
    ccz = circuit_of(3, "ccz", 0, 1, 2)
    assert oracles.performs(code, bitwise, ccz)
    assert logical_action(code, bitwise) == DiagonalGate("CCZ", 3)
    found = find_transversal(code, "CCZ[0,1,2]")
    assert oracles.performs(code, found, ccz)
    assert all(len({qubit % 15 for qubit in qubits}) == 1 for qubits in found.phases)
    assert find_transversal(code, "CCZ", couplings=[]) is None


def test_steane_blocks_have_cz_but_no_ccz():
    code = CSSCode.from_blocks([oracles.steane()] * 3)
    assert oracles.performs(code, find_transversal(code, "CZ[0,2]"), circuit_of(3, "cz", 0, 2))
    assert find_transversal(code, "CCZ") is None


@pytest.mark.parametrize("code", [oracles.hypercube(), oracles.reed_muller(), oracles.steane()])
def test_gates_are_transversal_exactly_when_the_block_matrix_is_triorthogonal(code):
    rng = np.random.default_rng(0)
    generators = np.array([g.physical.powers() for g in transversal_group(code).generators])
    parities = oracles.bit_strings(code.k)[1:]
    stacked = np.vstack([code.x_logicals, code.x_stabilizers]).T
    padded = np.pad(parities, [(0, 0), (0, len(code.x_stabilizers))])
    verdicts = set()
    for trial in range(12):
        powers = rng.integers(8, size=len(generators)) @ generators % 8
        # H: the gadgets of the inverse of the logical gate.
        counts = np.zeros(len(parities), dtype=int)
        for qubits, turns in logical_action(code, DiagonalGate.from_powers(powers)).phases.items():
            for bits in list(product([0, 1], repeat=len(qubits)))[1:]:
                mask = sum(bit << qubit for bit, qubit in zip(bits, qubits, strict=True))
                counts[mask - 1] += (-1) ** sum(bits) * int(8 * turns) // 2 ** (len(qubits) - 1)
        if trial % 3:
            spoilt = powers if trial % 3 == 1 else counts
            spoilt[rng.integers(len(spoilt))] += rng.integers(1, 8)
        h, p = np.repeat(padded, counts % 8, axis=0), np.repeat(stacked, powers % 8, axis=0)
        d_h = np.exp(1j * np.pi / 4 * (oracles.bit_strings(code.k) @ parities.T % 2 @ counts))
        action = oracles.simulated_action(code, DiagonalGate.from_powers(powers).to_circuit())
        implements = action is not None and np.allclose(action, d_h.conj())
        assert implements == is_triorthogonal(np.vstack([h, p]))
        verdicts.add(implements)
    assert verdicts == {True, False}


@pytest.mark.parametrize(("n", "k", "r", "level"), [(60, 2, 4, 3), (40, 3, 3, 5), (12, 4, 4, 4)])
def test_the_group_is_the_kernel_of_the_matrix_of_appendix_b(n, k, r, level):
    code = oracles.random_code(np.random.default_rng(n), n, k, r)
    rows = np.vstack([code.x_stabilizers, code.x_logicals])
    constraints = np.array(
        [
            2 ** (size - 1) * rows[list(subset)].all(axis=0)
            for size in range(1, level + 1)
            for subset in combinations(range(k + r), size)
            if subset[0] < r
        ]
    )
    kernel = howell.vanishing_combinations(np.eye(n, dtype=np.uint8), constraints.T, level)
    generators = transversal_group(code, level=level).generators
    found = np.array([gate.physical.powers(level=level) for gate in generators])
    assert np.array_equal(howell.howell_form(found, level), howell.howell_form(kernel, level))
