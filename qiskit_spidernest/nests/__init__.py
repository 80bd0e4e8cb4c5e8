"""Spider nests: gadget matrices, triorthogonality, Reed-Muller codes and proofs from S4."""

from qiskit_spidernest.algebra.gadgets import Gadgets
from qiskit_spidernest.algebra.limits import TooLargeError
from qiskit_spidernest.algebra.minimum import minimize_t_count
from qiskit_spidernest.algebra.monomials import from_monomials, leftover, to_monomials
from qiskit_spidernest.algebra.orthogonality import (
    Orthogonality,
    check_orthogonal,
    check_semi_orthogonal,
)
from qiskit_spidernest.algebra.reed_muller import (
    all_bitstrings,
    indicator_degree,
    indicator_polynomial,
    monomial_nest,
    reed_muller,
)
from qiskit_spidernest.nests.checker import InvalidProofError, check_proof
from qiskit_spidernest.nests.circuits import NormalForm, from_circuit, to_circuit
from qiskit_spidernest.nests.proof import Proof
from qiskit_spidernest.nests.prover import prove_equal

__all__ = [
    "Gadgets",
    "InvalidProofError",
    "NormalForm",
    "Orthogonality",
    "Proof",
    "TooLargeError",
    "all_bitstrings",
    "check_orthogonal",
    "check_proof",
    "check_semi_orthogonal",
    "from_circuit",
    "from_monomials",
    "indicator_degree",
    "indicator_polynomial",
    "leftover",
    "minimize_t_count",
    "monomial_nest",
    "prove_equal",
    "reed_muller",
    "to_circuit",
    "to_monomials",
]
