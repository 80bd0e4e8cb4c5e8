"""Compile an adder from Qiskit's library to Clifford+T, with and without the plugin."""

from qiskit import transpile
from qiskit.synthesis import adder_ripple_c04

from qiskit_spidernest import check_equivalence, t_count

adder = adder_ripple_c04(6, kind="half")

options = {"basis_gates": ["h", "s", "sdg", "t", "tdg", "cx"], "seed_transpiler": 0}
stock = transpile(adder, **options)
ours = transpile(adder, init_method="spidernest", **options)

print("T gates with Qiskit alone:", t_count(stock))
print("T gates with spidernest:  ", t_count(ours))
print("Against the original:     ", check_equivalence(adder, ours).verdict)
