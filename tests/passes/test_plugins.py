"""The stage plugins, through `transpile`."""

import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, PassManager, Target
from qiskit.transpiler import generate_preset_clifford_t_pass_manager as clifford_t_preset

from qiskit_spidernest import SpiderNestOptimization, load, t_count
from tests.passes.circuits import BASIS, assert_runs_on, nest, toffolis
from tests.shared import SHARED, needs_shared

LINE = CouplingMap.from_line(4, bidirectional=False)
STAGES = ["init_method", "optimization_method"]


def merged_by_qiskit():
    """An exact circuit in which Qiskit merges T gates into `rz` gates, and then approximates."""
    circuit = QuantumCircuit(2)
    for _ in range(3):
        circuit.t([0, 0, 0, 1])
        circuit.h([0, 1])
        circuit.cs(0, 1)
        circuit.h(0)
    return circuit


def assert_equivalent(result, circuit):
    expected = Operator(circuit).data
    np.testing.assert_allclose(Operator.from_circuit(result).data, expected, atol=1e-12)


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("stage", STAGES)
def test_clifford_t_target(stage, level):
    target = Target.from_configuration(BASIS, coupling_map=LINE)
    options = {"target": target, "optimization_level": level, "seed_transpiler": 5}
    result = transpile(toffolis(), **options, **{stage: "spidernest"})
    assert_runs_on(target, result)
    assert_equivalent(result, toffolis())
    assert t_count(result) == (7 if level else 8) < t_count(transpile(toffolis(), **options))


@pytest.mark.parametrize("level", [0, 3])
@pytest.mark.parametrize("stage", STAGES)
def test_ordinary_backend(stage, level):
    backend = GenericBackendV2(4, ["rz", "sx", "x", "ecr"], coupling_map=LINE, seed=1)
    options = {"optimization_level": level, "seed_transpiler": 5, stage: "spidernest"}
    result = transpile(toffolis(), backend, **options)
    assert_runs_on(backend.target, result)
    assert_equivalent(result, toffolis())


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("options", [{}, {"coupling_map": LINE}, {"basis_gates": ["u", "cx"]}])
def test_loose_constraints(stage, options):
    result = transpile(nest(), optimization_level=1, **options, **{stage: "spidernest"})
    assert_equivalent(result, nest())
    assert t_count(result) == 0


@pytest.mark.parametrize("stage", STAGES)
def test_reversible_basis_is_left_alone(stage):
    options = {"basis_gates": ["x", "cx", "ccx"], "optimization_level": 1, stage: "spidernest"}
    assert transpile(toffolis(), **options).count_ops() == {"ccx": 2}


@pytest.mark.parametrize("level", [2, 3])
def test_exact_circuit_stays_exact(level):
    circuit = merged_by_qiskit()
    result = transpile(
        circuit, basis_gates=BASIS, optimization_level=level, init_method="spidernest"
    )
    assert_equivalent(result, circuit)
    assert t_count(result) < t_count(circuit)


@needs_shared
def test_qft_stays_exact():
    circuit = load(SHARED / "benchmarks/circuits/qft_4.qasm")
    result = transpile(circuit, basis_gates=BASIS, optimization_level=3, init_method="spidernest")
    assert_equivalent(result, circuit)
    assert t_count(result) < 69


def test_many_controls_are_synthesised_and_then_optimised():
    circuit = QuantumCircuit(5)
    circuit.mcx([0, 1, 2], 3)
    circuit.t(range(5))
    options = {"basis_gates": BASIS, "optimization_level": 1, "qubits_initially_zero": False}
    result = transpile(circuit, **options, init_method="spidernest")
    assert_equivalent(result, circuit)
    assert t_count(result) < t_count(transpile(circuit, **options))


def test_routed_circuit_needs_no_routing_afterwards():
    options = {"basis_gates": BASIS, "coupling_map": LINE, "optimization_level": 1}
    routed = transpile(toffolis(), **options, seed_transpiler=0)
    options |= {"layout_method": "trivial", "routing_method": "none"}
    assert Operator(transpile(routed, **options, init_method="spidernest")) == Operator(routed)


def test_seed_reaches_the_optimiser():
    seeds = []

    def note(pass_, **_):
        if isinstance(pass_, SpiderNestOptimization):
            seeds.append(pass_._options["seed"])

    methods = dict.fromkeys(STAGES, "spidernest")
    transpile(nest(), basis_gates=BASIS, seed_transpiler=9, callback=note, **methods)
    assert seeds == [9, 9]


def test_clifford_t_preset():
    manager = clifford_t_preset(optimization_level=2)
    manager.post_init = PassManager([SpiderNestOptimization()])
    circuit = merged_by_qiskit()
    assert_equivalent(manager.run(circuit), circuit)
    assert t_count(manager.run(toffolis())) == 7


def test_plugins_are_light_and_run_in_parallel():
    code = f"""
import sys
from qiskit import QuantumCircuit, transpile
from qiskit.utils import should_run_in_parallel

transpile(QuantumCircuit(1))
loaded = {{name for name in sys.modules if name.startswith(("qiskit_spidernest", "networkx"))}}
assert loaded == {{"qiskit_spidernest", "qiskit_spidernest.plugins"}}, loaded

circuit = QuantumCircuit(3)
circuit.ccx(0, 1, 2)
circuit.ccx(1, 0, 2)
with should_run_in_parallel.override(True):
    results = transpile(
        [circuit, circuit], basis_gates={BASIS}, optimization_level=1, num_processes=2,
        init_method="spidernest", optimization_method="spidernest",
    )
assert not any("t" in result.count_ops() for result in results)
"""
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)
