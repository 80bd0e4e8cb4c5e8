"""Small codes, and slow ways to see what gates do to them without the package's algebra."""

from itertools import product

import numpy as np
from qiskit.quantum_info import Operator

from qiskit_spidernest.codes import CSSCode

HAMMING = np.array([[1, 0, 1, 0, 1, 0, 1], [0, 1, 1, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 1]])


def bit_strings(count):
    """Row x holds the bits of x, lowest first, as Qiskit orders amplitudes."""
    return np.arange(2**count)[:, None] >> np.arange(count) & 1


def steane():
    return CSSCode(["1111111"], HAMMING)


def reed_muller(variables=4):
    """[[15, 1, 3]] by default."""
    return CSSCode([[1] * (2**variables - 1)], bit_strings(variables)[1:].T)


def hypercube(dimension=3):
    """[[8, 3, 2]] by default."""
    return CSSCode(bit_strings(dimension).T, [[1] * 2**dimension])


def random_code(rng, n, k, r):
    while True:
        rows = rng.integers(2, size=(k + r, n))
        if len(span(rows)) == 2 ** (k + r):
            return CSSCode(rows[:k], rows[k:])


def span(rows):
    return {tuple(word) for word in (bit_strings(len(rows)) @ rows % 2).tolist()}


def code_words(code):
    """Entry [b, c] is the word bL + cS."""
    logical = bit_strings(code.k) @ code.x_logicals
    stabilizer = bit_strings(len(code.x_stabilizers)) @ code.x_stabilizers
    return (logical[:, None] + stabilizer[None]) % 2


def simulated_action(code, circuit):
    """The diagonal of the logical gate, or None, from Qiskit's matrices on every code word."""
    words = code_words(code)
    amplitudes = np.full(words.shape[:2], np.exp(1j * circuit.global_phase))
    for instruction in circuit.data:
        matrix = Operator(instruction.operation).data
        assert np.allclose(matrix, np.diag(np.diag(matrix)))
        wires = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        amplitudes *= np.diag(matrix)[words[:, :, wires] @ (1 << np.arange(len(wires)))]
    return amplitudes[:, 0] if np.allclose(amplitudes, amplitudes[:, :1]) else None


def performs(code, physical, logical_circuit):
    action = simulated_action(code, physical.to_circuit())
    return action is not None and np.allclose(np.diag(action), Operator(logical_circuit).data)


def brute_force_group(code, sites, level):
    """Try every product of controlled phases on `sites`: {coefficients: logical phase table}."""
    modulus = 2**level
    words = code_words(code)
    monomials = np.stack([words[:, :, list(site)].all(axis=2) for site in sites]).astype(int)
    choices = np.array(list(product(*(range(0, modulus, 2 ** (len(s) - 1)) for s in sites))))
    phases = np.tensordot(choices, monomials, 1) % modulus
    keeps = (phases == phases[:, :, :1]).all(axis=(1, 2))
    pairs = zip(choices[keeps].tolist(), phases[keeps, :, 0].tolist(), strict=True)
    return {tuple(choice): tuple(table) for choice, table in pairs}


def generated(vectors, width, modulus):
    group = {(0,) * width}
    for vector in vectors:
        multiples = np.arange(modulus)[:, None, None] * np.array(vector, dtype=int)
        sums = (np.array(list(group)) + multiples) % modulus
        group = set(map(tuple, sums.reshape(-1, width).tolist()))
    return group
