"""ZX diagrams of gadgets, spider nests and CSS encoders, as NetworkX graphs."""

from qiskit_spidernest.algebra.limits import TooLargeError
from qiskit_spidernest.zx.constructions import encoder_diagram, gadget_diagram, nest_diagram
from qiskit_spidernest.zx.diagram import Diagram

__all__ = ["Diagram", "TooLargeError", "encoder_diagram", "gadget_diagram", "nest_diagram"]
