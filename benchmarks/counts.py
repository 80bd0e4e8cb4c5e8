"""Optimise every circuit in a folder, and print counts, times and memory.

    python benchmarks/counts.py FOLDER [--effort N] [--time-limit S] [--only | --skip NAME ...]

The time to optimise leaves validation out; the certificate is replayed apart, and must hold. With
a targets.csv beside the folder, its T-count for the effort is shown too.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path

from support import in_fresh_process, peak_megabytes, print_header, print_row, read_rows

from qiskit_spidernest import check_equivalence, load, optimize

TARGET_COLUMNS = ("merge", "default", "search")


def measure(path: Path, effort: int, time_limit: float | None) -> tuple[object, ...]:
    circuit = load(path)
    result = optimize(circuit, effort=effort, time_limit=time_limit, verify=False)
    megabytes, began = peak_megabytes(), time.perf_counter()
    proof = check_equivalence(
        circuit, result.circuit, certificate=result.certificate, time_limit=900
    )
    if not proof:
        raise SystemExit(f"{path}: {proof}")
    before, after = result.before, result.after
    return (
        *(circuit.num_qubits, before.t_count, after.t_count),
        *(before.two_qubit_count, after.two_qubit_count, result.seconds, megabytes),
        *(time.perf_counter() - began, peak_megabytes()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--effort", type=int, choices=range(3), default=1)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--skip", nargs="+", metavar="NAME", default=[])
    args = parser.parse_args()
    files = {
        p.stem: p for p in sorted(args.folder.iterdir()) if p.suffix in (".qasm", ".qc", ".qpy")
    }
    targets_file = args.folder.parent / "targets.csv"
    targets = read_rows(targets_file) if targets_file.exists() else {}

    print_header(
        *("Circuit", "Target T", "Qubits", "T in", "T out", "2q in", "2q out"),
        *("Seconds", "MB", "Proof seconds", "MB with proof"),
    )
    for name in args.only or [name for name in files if name not in args.skip]:
        target = targets.get(name, {}).get(TARGET_COLUMNS[args.effort], "")
        print_row(
            name, target, *in_fresh_process(measure, files[name], args.effort, args.time_limit)
        )


if __name__ == "__main__":
    main()
