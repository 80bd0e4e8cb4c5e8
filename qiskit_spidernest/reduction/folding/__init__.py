"""Folding: merging phases on wires that hold the same Boolean function at different times."""

from qiskit_spidernest.reduction.folding.folds import fold_phases

__all__ = ["fold_phases"]
