"""Circuits as sums over paths, reduced by the Clifford rules and by cancelling spider nests."""
