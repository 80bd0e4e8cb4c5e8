"""Lowering the T-count: the walk, the search, Toffoli-level rewrites and ancillas."""
