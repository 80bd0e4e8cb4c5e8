"""CSS codes and their transversal diagonal gates."""

from qiskit_spidernest.codes.css import CSSCode
from qiskit_spidernest.codes.diagonal import DiagonalGate
from qiskit_spidernest.codes.files import load_code
from qiskit_spidernest.codes.transversal import (
    TransversalGate,
    TransversalGroup,
    find_transversal,
    logical_action,
    transversal_group,
)

__all__ = [
    "CSSCode",
    "DiagonalGate",
    "TransversalGate",
    "TransversalGroup",
    "find_transversal",
    "load_code",
    "logical_action",
    "transversal_group",
]
