"""Matrices over GF(2) and Z_(2^ℓ), and the algebra of phase gadgets. Nothing here uses Qiskit."""
