from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

from qiskit_spidernest.codes import DiagonalGate
from qiskit_spidernest.errors import InputError
from tests.codes.oracles import bit_strings


@pytest.mark.parametrize(
    ("text", "canonical", "level"),
    [
        ("", "I", 0),
        ("T[0] T[0]", "S[0]", 2),
        ("t†(1), Tdg[1]; S 1", "I", 0),
        ("T", "T[0] T[1] T[2]", 3),
        ("T[0,2]^3", "T^3[0] T^3[2]", 3),
        ("CCZ", "CCZ[0,1,2]", 3),
        ("Z0*Z1", "Z[0] Z[1]", 1),
        ("T(q1) CS(q2, q0)", "CS[0,2] T[1]", 3),
        ("cz 0 1 CS**-1[0,1]", "CS[0,1]", 3),
        ("R4^15[2] CCSdg[2,1,0]", "CCSdg[0,1,2] R4dg[2]", 4),
    ],
)
def test_gates_read_as_people_write_them(text, canonical, level):
    gate = DiagonalGate(text, 3)
    assert (str(gate), gate.level) == (canonical, level)
    assert {gate} == {DiagonalGate(canonical, 3)}


@pytest.mark.parametrize("name", ["Z", "S", "T", "R5", "CZ", "CS", "CT", "CCZ", "CCS", "CCCZ"])
def test_circuits_have_the_right_matrix_and_read_back(name):
    qubits = [3, 0, 2, 1][: name.count("C") + 1]
    order = {"Z": 2, "S": 4, "T": 8, "5": 32}[name[-1]]
    for power in range(min(order, 8)):
        gate = DiagonalGate(f"{name}^{power}{qubits}", 4)
        phases = np.exp(2j * np.pi * power / order * bit_strings(4)[:, qubits].all(axis=1))
        assert np.allclose(Operator(gate.to_circuit()).data, np.diag(phases))
        assert DiagonalGate.from_circuit(gate.to_circuit()) == gate


def test_any_diagonal_gate_of_a_circuit_is_read():
    circuit = QuantumCircuit(3)
    circuit.rzz(np.pi / 4, 2, 0)
    circuit.barrier()
    circuit.crz(np.pi / 2, 1, 0)
    assert Operator(DiagonalGate.from_circuit(circuit).to_circuit()).equiv(circuit)


def test_powers():
    gate = DiagonalGate.from_powers([1, -1, 0, 10])
    assert gate.phases == {(0,): Fraction(1, 8), (1,): Fraction(7, 8), (3,): Fraction(1, 4)}
    assert gate.powers(level=4) == [2, 14, 0, 4]
    with pytest.raises(InputError, match=r"T\[0\] is not a one-qubit gate of level 2"):
        gate.powers(level=2)
    with pytest.raises(InputError, match="integers"):
        DiagonalGate.from_powers([0.5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H[0]", "cannot read a gate at 'H"),
        ("T[0", "cannot read"),
        ("T[3]", "no qubit 3"),
        ("CZ[1,1]", "twice"),
        ("CZ", "needs 2 qubits"),
        ("R17[0]", "above level 16"),
        ("TZ", "cannot read"),
        ("TTT", "cannot read"),
    ],
)
def test_bad_text_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        DiagonalGate(text, 3)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("h", [0], "not diagonal"),
        ("rx", [1e-9, 0], "not diagonal"),
        ("p", [0.1, 0], "not in the first 16 levels"),
        ("p", [Parameter("a"), 0], "fixed matrix"),
        ("reset", [0], "fixed matrix"),
    ],
)
def test_other_circuits_are_refused(name, arguments, message):
    circuit = QuantumCircuit(1)
    getattr(circuit, name)(*arguments)
    with pytest.raises(InputError, match=message):
        DiagonalGate.from_circuit(circuit)
