"""Recognising Clifford+T gates by their matrices."""


def add_exact_u(out, theta, phi, lam, qubit):
    return False
