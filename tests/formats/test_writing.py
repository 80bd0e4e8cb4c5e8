"""What is saved is the same operator, for Qiskit's own readers as well as ours."""

import math
import warnings
from functools import reduce

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Clbit, Delay, Gate, Parameter, ParameterVector, Qubit
from qiskit.circuit import library as gates
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp, random_clifford, random_unitary

from qiskit_spidernest.errors import InputError
from qiskit_spidernest.formats import load, save
from tests.formats.helpers import assert_same_operator, round_trip

STANDARD = [
    gate.base_class(*[0.3, -1.1, 2.5, 0.7][: len(gate.params)])
    for gate in gates.get_standard_gate_name_mapping().values()
    if isinstance(gate, Gate) and gate.num_qubits
] + [gates.C3XGate()]


def circuit_of(*operations):
    circuit = QuantumCircuit(max(operation.num_qubits for operation in operations))
    for operation in operations:
        circuit.append(operation, range(operation.num_qubits)[::-1])
    return circuit


def named(name, *operations, phase=0.0):
    circuit = circuit_of(*operations)
    circuit.name, circuit.global_phase = name, phase
    return circuit.to_gate()


@pytest.mark.parametrize("gate", [*STANDARD, gates.MCXGate(4)], ids=lambda gate: gate.name)
def test_standard_gates_are_exact_for_a_strict_qasm2_reader_and_come_back(tmp_path, gate):
    circuit = circuit_of(gate)
    assert round_trip(tmp_path, circuit, "qasm2") == circuit
    assert_same_operator(qasm2.load(tmp_path / "out.qasm2", strict=True), circuit)


def test_standard_gates_are_exact_for_qiskits_qasm3_reader_and_come_back(tmp_path):
    circuit = circuit_of(*(gate for gate in STANDARD if gate.num_qubits < 4))
    circuit.global_phase = 0.4
    assert round_trip(tmp_path, circuit, "qasm3") == circuit
    assert_same_operator(qasm3.load(tmp_path / "out.qasm3"), circuit)


UNUSUAL = {
    "own sx": named("sx", gates.HGate()),
    "own t in t": named("t", named("t", gates.SXGate(), phase=0.2), gates.TGate()),
    "awkward name": named("2 for $1", gates.ECRGate(), phase=1.0),
    "open control": gates.CCXGate(ctrl_state=1),
    "open cu": gates.CUGate(0.1, 0.2, 0.3, 0.4, ctrl_state=0),
    "mcx": gates.MCXGate(4, ctrl_state=6),
    "mcphase": gates.MCPhaseGate(0.3, 3),
    "controlled phase": named("g", gates.HGate(), phase=0.7).control(2, annotated=False),
    "annotated": gates.SXGate().power(3, annotated=True).control(2, ctrl_state=1).inverse(),
    "clifford": random_clifford(2, seed=1),
    "unitary": gates.UnitaryGate(random_unitary(4, seed=2)),
    "permutation": gates.PermutationGate([2, 0, 1]),
    "identity rotation": gates.PauliProductRotationGate(Pauli("II"), 0.5),
    "evolution": gates.PauliEvolutionGate(SparsePauliOp(["XI", "ZZ"]), 0.5),
}


@pytest.mark.parametrize("name", UNUSUAL)
def test_other_gates_keep_their_operator(tmp_path, name):
    circuit = circuit_of(UNUSUAL[name], gates.SXGate())
    # A Clifford table has no phase, so Qiskit's matrix for it is one choice of many.
    same = (
        (lambda a, b: Operator(a).equiv(b))
        if name == "clifford"
        else (lambda a, b: Operator(a) == Operator(b))
    )
    assert same(round_trip(tmp_path, circuit, "qasm3"), circuit)
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always", UserWarning)
        loaded = round_trip(tmp_path, circuit, "qasm2")
    assert Operator(loaded).equiv(circuit)
    assert any("global phase" in str(w.message) for w in told) or same(loaded, circuit)


@pytest.mark.parametrize("extension", ["qasm2", "qasm3"])
def test_angles_survive_to_the_last_bit(tmp_path, extension):
    angles = [math.pi / 4 + 1e-15, 1e-14, 3e18, -1e22, -3 * math.pi / 4, math.pi / 3, 2.0, 0.0]
    angles += list(np.random.default_rng(0).normal(size=20))
    loaded = round_trip(tmp_path, circuit_of(*map(gates.RZGate, angles)), extension)
    assert [instruction.params[0] for instruction in loaded.data] == angles
    assert "rz(-3*pi/4)" in (tmp_path / f"out.{extension}").read_text()


@pytest.mark.parametrize("extension", ["qasm", "qc"])
def test_a_lost_phase_is_reported(tmp_path, extension):
    circuit = circuit_of(gates.TGate())
    circuit.global_phase = math.pi / 4
    with pytest.warns(UserWarning, match="cannot hold a global phase, so pi/4 is left out"):
        loaded = round_trip(tmp_path, circuit, extension)
    assert_same_operator(loaded, gates.TGate())


def test_bits_keep_their_order_whatever_the_registers(tmp_path):
    loose, clash = [Qubit(), Qubit()], QuantumRegister(1, "h")
    circuit = QuantumCircuit(loose, clash, QuantumRegister(name="back", bits=loose[::-1]))
    circuit.h(0)
    circuit.cx(0, 2)
    circuit.t(1)
    for extension in ("qasm2", "qasm3"):
        assert_same_operator(round_trip(tmp_path, circuit, extension), circuit)


def test_parameters_make_a_qasm_file_version_3(tmp_path):
    theta, vector = Parameter("θ"), ParameterVector("v", 2)
    inner = QuantumCircuit(1, global_phase=theta / 2)
    inner.rx(theta * vector[1] - 0.1234567890123456, 0)
    circuit = QuantumCircuit(1, global_phase=vector[0])
    circuit.append(inner.to_gate(), [0])
    circuit.rz(vector[0].sin() ** 2 / 3 + theta.arctan(), 0)
    loaded = round_trip(tmp_path, circuit, "qasm")
    assert (tmp_path / "out.qasm").read_text().startswith("OPENQASM 3")
    values = [0.3, 1.7, -0.9]
    assert_same_operator(loaded.assign_parameters(values), circuit.assign_parameters(values))


def test_control_flow_round_trips_through_qasm3(tmp_path):
    bits = ClassicalRegister(3, "m")
    circuit = QuantumCircuit(QuantumRegister(3, "a"), bits)
    circuit.measure([0, 1], [0, 1])
    circuit.reset(0)
    circuit.delay(16, 1)
    circuit.barrier(0, 2)
    with circuit.if_test((bits[0], False)) as otherwise:
        circuit.global_phase = 0.5
        circuit.cz(2, 0)
    with otherwise, circuit.while_loop((bits, 2)):
        circuit.measure(1, 1)
        circuit.break_loop()
    with circuit.if_test(expr.bit_xor(expr.bit_xor(bits[0], bits[1]), bits[2])):
        circuit.sxdg(2)
    with circuit.for_loop(range(5, 0, -2)) as index:
        circuit.rz(index * 0.5, 1)
    with circuit.switch(bits) as case:
        with case(1, 3):
            circuit.t(0)
        with case(case.DEFAULT), circuit.box():
            circuit.h(1)
    assert round_trip(tmp_path, circuit, "qasm") == circuit


def test_variables_round_trip_through_qasm3(tmp_path):
    circuit = QuantumCircuit(1, 2)
    flag = circuit.add_var("flag", True)
    count = circuit.add_input("count", types.Uint(2))
    circuit.store(flag, expr.logic_and(expr.less(circuit.cregs[0], count), expr.logic_not(flag)))
    with circuit.if_test(expr.bit_xor(flag, expr.index(count, 1))):
        circuit.t(0)
    loaded = round_trip(tmp_path, circuit, "qasm")
    assert [var.name for var in loaded.iter_input_vars()] == ["count"]
    save(loaded, tmp_path / "again.qasm")
    assert "flag = (c < count) && !flag;" in (tmp_path / "again.qasm").read_text()
    assert load(tmp_path / "again.qasm") == loaded


def test_names_change_only_if_they_must(tmp_path):
    circuit = QuantumCircuit(QuantumRegister(1, "r"), QuantumRegister(1, "sx"))
    assert [reg.name for reg in round_trip(tmp_path, circuit, "qasm2").qregs] == ["r", "sx"]
    circuit.csx(0, 1)
    circuit.sx(1)
    assert_same_operator(round_trip(tmp_path, circuit, "qasm2"), circuit)


def test_conditions_on_loose_bits_and_overlapping_registers(tmp_path):
    bits = [Clbit(), Clbit()]
    circuit = QuantumCircuit([Qubit()], bits, ClassicalRegister(name="back", bits=bits[::-1]))
    with circuit.if_test((circuit.cregs[0], 1)):
        circuit.x(0)
    loaded = round_trip(tmp_path, circuit, "qasm")
    register, value = loaded.data[0].operation.condition
    assert ([loaded.find_bit(bit).index for bit in register], value) == ([1, 0], 1)


def test_qasm2_holds_a_condition_on_several_gates_and_opaque_gates(tmp_path):
    circuit = QuantumCircuit(2, 1)
    circuit.append(Gate("magic", 1, [0.5]), [1])
    with circuit.if_test((0, True)):
        circuit.global_phase = 5 * math.pi / 4
        circuit.h(1)
        circuit.cx(1, 0)
    opaque, branch = round_trip(tmp_path, circuit, "qasm2").data
    assert (opaque.name, opaque.params, opaque.operation.definition) == ("magic", [0.5], None)
    assert branch.operation.condition[1] == 1
    assert_same_operator(branch.operation.blocks[0], circuit.data[1].operation.blocks[0])


def test_qc_holds_whatever_is_clifford_plus_t(tmp_path):
    circuit = circuit_of(
        *(gates.PhaseGate(3 * math.pi / 4), gates.SXdgGate(), gates.CHGate(), gates.CCZGate()),
        *(gates.SwapGate(), gates.MCXGate(4, ctrl_state=5), gates.C3XGate(), UNUSUAL["own sx"]),
    )
    assert_same_operator(round_trip(tmp_path, circuit, "qc"), circuit)


def test_qpy_keeps_everything(tmp_path):
    circuit = circuit_of(UNUSUAL["own t in t"], UNUSUAL["annotated"])
    circuit.global_phase, circuit.metadata = 0.3, {"a": 1}
    loaded = round_trip(tmp_path, circuit, "qpy")
    assert loaded.metadata == {"a": 1}
    assert_same_operator(loaded, circuit)


@pytest.mark.parametrize(
    ("operation", "name", "cause"),
    [
        (gates.RZGate(0.3), "a.qc", r"rz\(0.3\)', which is not Clifford\+T"),
        (gates.Reset(), "a.qc", "cannot hold the instruction 'reset'"),
        (gates.RZGate(Parameter("x")), "a.qasm2", "unbound parameter 'x'"),
        (Gate("magic", 1, []), "a.qasm3", "opaque gate 'magic'"),
        (Delay(10, "ns"), "a.qpy", "a delay in ns"),
        (gates.HGate(), "a.txt", "unknown extension"),
    ],
)
def test_a_refusal_leaves_the_old_file(tmp_path, operation, name, cause):
    (tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=cause):
        save(circuit_of(operation), tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("format", ["qasm2", "qasm3", "qpy", "qc"])
def test_the_content_decides_the_format(tmp_path, format):
    circuit = circuit_of(gates.CCXGate(), gates.TGate())
    save(circuit, tmp_path / "data", format=format)
    assert load(tmp_path / "data") == circuit


def test_a_long_parity_round_trips(tmp_path):
    circuit = QuantumCircuit(1, 400)
    with circuit.if_test(reduce(expr.bit_xor, circuit.clbits)):
        circuit.z(0)
    condition = round_trip(tmp_path, circuit, "qasm").data[0].operation.condition
    assert condition == circuit.data[0].operation.condition


@pytest.mark.parametrize(
    "gate",
    [
        gates.HalfAdderGate(1),
        gates.AndGate(2),
        gates.MCMTGate(gates.RYGate(0.3), 1, 2, ctrl_state=0),
        gates.UniformSuperpositionGate(3, 2),
        gates.CUGate(0.1, 0.2, 0.3, 0.4).control(1, annotated=False),
        named("outer", gates.AndGate(2), phase=0.5),
    ],
    ids=lambda gate: gate.name,
)
@pytest.mark.parametrize("extension", ["qpy", "qasm3"])
def test_library_gates_come_back(tmp_path, gate, extension):
    circuit = circuit_of(gate)
    assert_same_operator(round_trip(tmp_path, circuit, extension), circuit)


def test_qpy_holds_library_gates_inside_control_flow(tmp_path):
    body = circuit_of(gates.AndGate(2))
    circuit = QuantumCircuit(3)
    circuit.for_loop(range(2), None, body, range(3), [])
    (loop,) = round_trip(tmp_path, circuit, "qpy").data
    assert_same_operator(loop.operation.blocks[0], body)


def test_an_expression_can_be_a_negative_constant(tmp_path):
    theta = Parameter("theta")
    circuit = circuit_of(gates.RZGate(theta - theta - 1))
    assert float(round_trip(tmp_path, circuit, "qasm3").data[0].params[0]) == -1


def test_an_empty_else_branch_comes_back(tmp_path):
    circuit = QuantumCircuit(1, 1)
    circuit.if_else((0, 1), circuit_of(gates.XGate()), QuantumCircuit(1), [0], [])
    (branch,) = round_trip(tmp_path, circuit, "qasm3").data
    assert [block.count_ops().get("x", 0) for block in branch.operation.blocks] == [1, 0]


def test_expressions_are_spelt_alike_on_every_run(capsys):
    texts = set()
    for _ in range(20):
        a, b, c = map(Parameter, "abc")
        save(circuit_of(gates.RZGate(c + a + b)), "-")
        texts.add(capsys.readouterr().out)
    assert len(texts) == 1
