"""Circuit files: OpenQASM 2, OpenQASM 3, QPY and `.qc`."""

from qiskit_spidernest.formats.files import load, save

__all__ = ["load", "save"]
