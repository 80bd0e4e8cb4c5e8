"""Slow, obvious meanings of gadgets, and random inputs."""

import itertools

import numpy as np
from qiskit import QuantumCircuit

from qiskit_spidernest.nests import Gadgets


def states(width):
    return np.arange(2**width)[:, None] >> np.arange(width) & 1


def phase_table(gadgets):
    """The phase of each basis state, in the level's units."""
    return (states(gadgets.num_qubits) @ gadgets.matrix.T % 2) @ gadgets.powers % 2**gadgets.level


def unitary(gadgets):
    return np.diag(np.exp(2j * np.pi * phase_table(gadgets) / 2**gadgets.level))


def lies_on_level(table, level, modulus):
    """The hierarchy's definition: conjugating any X by it gives X times a gate one level down."""
    if level == 0:
        return len(set(table)) == 1
    index = np.arange(len(table))
    shifts = [
        (table[index ^ 1 << at] - table) % modulus for at in range(len(table).bit_length() - 1)
    ]
    if level == 1:
        return all(len(set(shift)) == 1 for shift in shifts)
    return all(lies_on_level(shift, level - 1, modulus) for shift in shifts)


def random_gadgets(rng, count, width, level=3):
    powers = rng.integers(0, 2**level, count)
    return Gadgets(rng.integers(0, 2, (count, width)), powers, level=level)


def random_flats(rng, count, width, dimension):
    """The rows of random affine subspaces: an identity at every level below `dimension`."""
    flats = [
        (states(dimension) @ rng.integers(0, 2, (dimension, width)) + rng.integers(0, 2, width)) % 2
        for _ in range(count)
    ]
    return rng.permutation(np.vstack(flats))


def without_pairs(matrix):
    rows, counts = np.unique(matrix, axis=0, return_counts=True)
    return rows[(counts % 2 == 1) & rows.any(axis=1)]


def random_cnot_t(rng, width, length):
    gates = {
        1: ["t", "tdg", "s", "sdg", "z", "x", "y", "id"],
        2: ["cx", "cx", "cx", "swap", "cz", "cs", "csdg", "cy", "iswap", "dcx"],
        3: ["ccz"],
    }
    circuit = QuantumCircuit(width, global_phase=rng.uniform(0, 6))
    names = [(size, name) for size in gates for name in gates[size] if size <= width]
    for at in rng.integers(0, len(names), length):
        size, name = names[at]
        getattr(circuit, name)(*rng.permutation(width)[:size].tolist())
    return circuit


def column_sets(width, most):
    return [c for size in range(1, most + 1) for c in itertools.combinations(range(width), size)]
