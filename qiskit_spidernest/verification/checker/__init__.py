"""Replays a certificate against two circuits, sharing no code with the search or the C++."""

from qiskit_spidernest.verification.checker.rejected import Rejected
from qiskit_spidernest.verification.checker.replaying import replay

__all__ = ["Rejected", "replay"]
