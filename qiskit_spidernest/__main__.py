"""`python -m qiskit_spidernest`, the same as `spidernest`."""

from qiskit_spidernest.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
