"""Find the fewest T gates for two CCZs that share a qubit, prove the saving, and draw its nest.

Writes nest.svg to the current folder if Matplotlib is installed.
"""

from qiskit import QuantumCircuit

from qiskit_spidernest import nests, zx
from qiskit_spidernest.errors import MissingExtraError

circuit = QuantumCircuit(5)
circuit.ccz(0, 1, 2)
circuit.ccz(0, 3, 4)

gadgets = nests.from_circuit(circuit).gadgets
fewest = nests.minimize_t_count(gadgets)
print(f"Two CCZs take 14 T gates, {gadgets.t_count} after fusion and {fewest.t_count} at best.")

shorter = nests.to_circuit(fewest)
proof = nests.prove_equal(circuit, shorter)
nests.check_proof(proof, circuit, shorter)
print(proof)

# What the two circuits differ by is a spider nest: a diagram that equals the identity.
nest = gadgets.compose(fewest.inverse()).fused()
print("The difference is triorthogonal:", bool(nests.check_orthogonal(nest)))
try:
    zx.gadget_diagram(nest).draw().savefig("nest.svg")
    print("Drew it in nest.svg")
except MissingExtraError as error:
    print(error)
