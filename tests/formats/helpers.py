"""Short ways to put text in a file and to take a circuit through one."""

from pathlib import Path

import numpy as np
from qiskit.quantum_info import Operator

from qiskit_spidernest.formats import load, save

CASES = Path(__file__).parents[1] / "cases"
QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


def load_text(folder, text, name="in.qasm"):
    (folder / name).write_text(text, encoding="utf-8")
    return load(folder / name)


def round_trip(folder, circuit, extension):
    save(circuit, folder / f"out.{extension}")
    return load(folder / f"out.{extension}")


def assert_same_operator(a, b):
    np.testing.assert_allclose(Operator(a).data, Operator(b).data, rtol=0, atol=1e-12)
