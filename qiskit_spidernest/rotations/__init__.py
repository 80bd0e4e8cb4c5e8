"""The intermediate form: a circuit as Clifford gates, numbered rotations and fences."""
