"""Equivalence checks, certificates and the validation of results."""
