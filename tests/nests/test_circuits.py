import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Parameter
from qiskit.quantum_info import Operator

from qiskit_spidernest import nests
from qiskit_spidernest.errors import InputError
from tests.nests.oracles import random_cnot_t, random_gadgets, states, unitary


def matrix_of(form):
    width = form.gadgets.num_qubits
    images = (states(width) @ form.linear.T + form.flips) % 2 @ (1 << np.arange(width))
    return np.exp(1j * form.phase) * np.eye(2**width)[:, images] @ unitary(form.gadgets)


@pytest.mark.parametrize("level", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("basis", ["xor", "monomial"])
def test_gadgets_to_a_circuit_and_back(level, basis):
    gadgets = random_gadgets(np.random.default_rng(level), 12, 5, level)
    circuit = nests.to_circuit(gadgets, basis=basis)
    assert np.allclose(Operator(circuit).data, unitary(gadgets))
    assert np.allclose(matrix_of(nests.from_circuit(circuit, level=level)), unitary(gadgets))


@pytest.mark.parametrize("seed", range(14))
def test_a_circuit_to_its_normal_form_and_back(seed):
    circuit = random_cnot_t(np.random.default_rng(seed), 1 + seed % 7, 30)
    form = nests.from_circuit(circuit)
    assert np.allclose(matrix_of(form), Operator(circuit).data)
    assert Operator(nests.to_circuit(form)) == Operator(circuit)


def test_gates_are_read_by_meaning_and_not_by_name():
    inner = QuantumCircuit(2, name="t", global_phase=0.3)
    inner.cx(0, 1, ctrl_state=0)
    inner.rzz(-3 * np.pi / 4, 0, 1)
    circuit = QuantumCircuit(3)
    circuit.append(inner.to_gate(), [2, 0])
    circuit.barrier()
    circuit.rz(9 * np.pi / 4, 1)
    circuit.rx(np.pi, 0)
    circuit.rzz(np.pi, 0, 2)
    circuit.cp(-np.pi, 0, 1)
    circuit.crz(np.pi / 2, 2, 1)
    circuit.mcp(np.pi, [0, 1], 2, ctrl_state=1)
    form = nests.from_circuit(circuit)
    assert np.allclose(matrix_of(form), Operator(circuit).data)
    other = nests.to_circuit(form)
    nests.check_proof(nests.prove_equal(circuit, other), circuit, other)


def test_a_circuit_is_not_mistaken_for_a_matrix():
    with pytest.raises(TypeError, match="from_circuit"):
        nests.check_orthogonal(QuantumCircuit(2))


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda c: c.h(1), r"instruction 1 \(h on qubits \[1\]\).*superpositions"),
        (lambda c: c.ccx(0, 1, 2), "parities"),
        (lambda c: c.p(np.pi / 8, 0), "not a multiple of π/4"),
        (lambda c: c.p(np.pi / 4 + 1e-9, 0), "not a multiple of π/4"),
        (lambda c: c.cp(np.pi / 4, 0, 1), "higher level"),
        (lambda c: c.measure(0, 0), "measure is not a gate"),
        (lambda c: c.append(Gate("t", 1, []), [0]), "t is not a gate made of"),
        (lambda c: c.rz(Parameter("θ"), 0), "unbound parameter, θ"),
    ],
)
def test_other_instructions_are_refused_by_name(add, message):
    circuit = QuantumCircuit(3, 1)
    circuit.t(0)
    add(circuit)
    with pytest.raises(InputError, match=message):
        nests.from_circuit(circuit)
    with pytest.raises(nests.InvalidProofError):
        nests.check_proof(nests.prove_equal([[1, 0, 0]], [[1, 0, 0]]), circuit, [[1, 0, 0]])
