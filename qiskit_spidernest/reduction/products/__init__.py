"""Rewrites of a region as a sum of CCZ gates: fast multiplication formulas, and flips."""

from qiskit_spidernest.reduction.products.rewrites import product_rewrites

__all__ = ["product_rewrites"]
