"""A slow simulator of dynamic circuits that follows every measurement outcome."""

from dataclasses import dataclass, field, replace

import numpy as np
from qiskit.circuit import (
    CASE_DEFAULT,
    Barrier,
    BoxOp,
    BreakLoopOp,
    Clbit,
    ContinueLoopOp,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Reset,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr
from qiskit.quantum_info import Operator, Statevector, random_statevector

# A loop that measures can go on for ever with ever smaller probability.
_MOST_ITERATIONS = 3
_PROJECTORS = (np.diag([1, 0]), np.diag([0, 1]))
_RESETS = (np.diag([1, 0]), np.array([[0, 1], [0, 0]]))


@dataclass(frozen=True)
class _Branch:
    state: Statevector
    outcomes: tuple = ()
    bits: dict = field(default_factory=dict)
    jump: type | None = None


def branches(circuit, state):
    """Map each possible history to its unnormalised final state.

    A history holds the outcomes of the measurements and resets on each qubit, and the final bits.
    """
    start = _Branch(state, ((),) * circuit.num_qubits)
    ends = _run(circuit, start, range(circuit.num_qubits), range(circuit.num_clbits))
    return {
        (end.outcomes, tuple(end.bits.get(i, 0) for i in range(circuit.num_clbits))): end.state.data
        for end in ends
    }


def assert_same_branches(a, b, *, up_to_phase=False):
    """Check that a random input ends in the same state, in every branch of both circuits."""
    state = random_statevector(2**a.num_qubits, seed=1)
    first, second = branches(a, state), branches(b, state)
    assert first.keys() == second.keys()
    for history, expected in first.items():
        phase = np.angle(np.vdot(second[history], expected)) if up_to_phase else 0
        np.testing.assert_allclose(np.exp(1j * phase) * second[history], expected, atol=1e-9)


def _run(circuit, branch, qubits, clbits):
    wire = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
    live = [replace(branch, state=branch.state * np.exp(1j * float(circuit.global_phase)))]
    for instruction in circuit.data:
        live = [
            after
            for before in live
            for after in ([before] if before.jump else _apply(instruction, before, wire))
        ]
    return live


def _apply(instruction, branch, wire):
    operation = instruction.operation
    qubits = [wire[qubit] for qubit in instruction.qubits]
    clbits = [wire[clbit] for clbit in instruction.clbits]

    def run(block, start=branch):
        return _run(block, start, qubits, clbits)

    match operation:
        case Measure():
            return _split(branch, _PROJECTORS, qubits[0], clbits)
        case Reset():
            return _split(branch, _RESETS, qubits[0], [])
        case Barrier() | Delay():
            return [branch]
        case BreakLoopOp() | ContinueLoopOp():
            return [replace(branch, jump=type(operation))]
        case BoxOp():
            return run(operation.body)
        case IfElseOp():
            block = operation.params[0 if _value(operation.condition, branch, wire) else 1]
            return [branch] if block is None else run(block)
        case SwitchCaseOp():
            value, cases = _value(operation.target, branch, wire), operation.cases()
            block = cases.get(value, cases.get(CASE_DEFAULT))
            return [branch] if block is None else run(block)
        case ForLoopOp():
            values, variable, body = operation.params
            bound = {} if variable is None else {variable}
            bodies = [body.assign_parameters(dict.fromkeys(bound, value)) for value in values]
            return _loop(branch, bodies, run, lambda _: True)
        case WhileLoopOp():
            bodies = [operation.blocks[0]] * _MOST_ITERATIONS
            return _loop(branch, bodies, run, lambda now: _value(operation.condition, now, wire))
    if not qubits:
        return [replace(branch, state=branch.state * operation.to_matrix()[0, 0])]
    return [replace(branch, state=branch.state.evolve(Operator(operation), qubits))]


def _split(branch, matrices, qubit, clbits):
    ends = []
    for outcome, matrix in enumerate(matrices):
        state = branch.state.evolve(matrix, [qubit])
        if np.linalg.norm(state.data) > 1e-7:
            outcomes = list(branch.outcomes)
            outcomes[qubit] += (outcome,)
            bits = branch.bits | dict.fromkeys(clbits, outcome)
            ends.append(_Branch(state, tuple(outcomes), bits))
    return ends


def _loop(branch, bodies, run, goes_on):
    live, done = [branch], []
    for body in bodies:
        done += [now for now in live if not goes_on(now)]
        after = [end for now in live if goes_on(now) for end in run(body, now)]
        done += [replace(end, jump=None) for end in after if end.jump is BreakLoopOp]
        live = [replace(end, jump=None) for end in after if end.jump is not BreakLoopOp]
    return done + live


def _value(node, branch, wire):
    match node:
        case (target, wanted):
            return _value(target, branch, wire) == wanted
        case Clbit():
            return branch.bits.get(wire[node], 0)
        case expr.Var():
            return _value(node.var, branch, wire)
        case expr.Unary(op=expr.Unary.Op.LOGIC_NOT):
            return not _value(node.operand, branch, wire)
    return sum(_value(bit, branch, wire) << place for place, bit in enumerate(node))
