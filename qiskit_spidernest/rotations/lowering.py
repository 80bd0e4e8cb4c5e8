"""Turning any operation into a fragment, by what it is and never by its name alone."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, Instruction, Operation, QuantumCircuit, Qubit

from qiskit_spidernest.rotations.angles import is_huge
from qiskit_spidernest.rotations.builder import Builder, KeepWhole
from qiskit_spidernest.rotations.fragments import MAX_DEFINITION_GATES, Fragment, join
from qiskit_spidernest.rotations.gates import Angle
from qiskit_spidernest.rotations.pins import fence, may_jump, pin_every_qubit
from qiskit_spidernest.rotations.standard_gates import add_standard_gate


class Lowering:
    """Lowers the operations of one circuit, each distinct one once."""

    def circuit(self, circuit, limit=MAX_DEFINITION_GATES):
        out = Builder(0)
        out.phase(circuit.global_phase)
        fragments = [out.build()]
        sequence, qubits, clbits, known = [0], [], {}, {}
        for instruction in circuit.data:
            if instruction.is_standard_gate():
                key = (instruction.name, *instruction.params)
                if key not in known:
                    known[key] = len(fragments)
                    width = len(instruction.qubits)
                    out = Builder(width)
                    try:
                        if any(map(is_huge, key[1:])):
                            raise KeepWhole
                        add_standard_gate(out, key[0], key[1:], range(width))
                        fragments.append(out.build())
                    except KeepWhole:
                        fragments.append(fence(instruction.operation))
                sequence.append(known[key])
            else:
                clbits[len(sequence)] = [circuit.find_bit(c).index for c in instruction.clbits]
                sequence.append(len(fragments))
                fragments.append(fence(instruction.operation))
            qubits += instruction.qubits
        index = {qubit: i for i, qubit in enumerate(circuit.qubits)}
        return (
            join(
                circuit.num_qubits, fragments, sequence, [index[q] for q in qubits], clbits, limit
            ),
            fragments,
            sequence,
        )
