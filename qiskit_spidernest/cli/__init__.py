"""The `spidernest` command: one module for each sub-command."""

from qiskit_spidernest.cli.main import main

__all__ = ["main"]
