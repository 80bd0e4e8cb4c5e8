"""Search for a few seconds on a multiplier for GF(2^5), written the schoolbook way."""

from itertools import product

from qiskit import QuantumCircuit, QuantumRegister

from qiskit_spidernest import optimize

SIZE = 5
MODULUS = 0b100101  # x^5 + x^2 + 1

a, b, c = (QuantumRegister(SIZE, name) for name in "abc")
multiplier = QuantumCircuit(a, b, c)
powers = [1]  # x^k, reduced
for _ in range(2 * SIZE - 2):
    shifted = powers[-1] << 1
    powers.append(shifted ^ MODULUS if shifted >> SIZE else shifted)
for i, j, k in product(range(SIZE), repeat=3):
    if powers[i + j] >> k & 1:
        multiplier.ccx(a[i], b[j], c[k])

result = optimize(multiplier, effort=2, time_limit=3)
print("T gates:", result.before.t_count, "->", result.after.t_count)
print("Checked:", result.equivalence)
print("Bound:  ", result.lower_bound)
