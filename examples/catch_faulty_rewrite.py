"""Catch a faulty rewrite in a circuit far too wide for a matrix."""

from qiskit import QuantumCircuit

from qiskit_spidernest import check_equivalence, optimize

# A chain of Toffolis on 61 qubits.
circuit = QuantumCircuit(61)
for qubit in range(0, 60, 2):
    circuit.ccx(qubit, qubit + 1, qubit + 2)

rewritten = optimize(circuit, effort=0).circuit
print("correct:", check_equivalence(circuit, rewritten))

# Now get one sign wrong, half way through.
t_gates = [position for position, item in enumerate(rewritten.data) if item.name == "t"]
position = t_gates[len(t_gates) // 2]
faulty = rewritten.copy()
faulty.data[position] = faulty.data[position].replace(
    operation=faulty.data[position].operation.inverse()
)

result = check_equivalence(circuit, faulty)
print("faulty: ", result)

# This experiment would always give all zeros if the rewrite were right. It can run on hardware.
witness = result.counterexample
experiment = witness.preparation.compose(faulty).compose(circuit.inverse())
experiment.compose(witness.preparation.inverse(), inplace=True)
print(f"replay:  {len(experiment)} gates give all zeros with probability {witness.fidelity:.2f}")
