"""A T-count optimiser for Qiskit that cancels spider nests and proves its results."""
