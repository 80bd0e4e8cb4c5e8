"""Run effort 2, and show each T-count beside its target and the published record.

    python benchmarks/records.py FOLDER [--ancillas] [--time-limit S] [--only NAME ...]

FOLDER holds `circuits/`, `targets.csv` and `peers.csv`. Every result is proved by its certificate.
"""

from __future__ import annotations

import argparse
import math
import time
from pathlib import Path
from statistics import geometric_mean

from support import names_in, print_header, print_row, read_rows

from qiskit_spidernest import OptimizationResult, load, optimize

SLOW_FASTTODD_SECONDS = 2


def search(
    path: Path, ancillas: bool, time_limit: float
) -> tuple[OptimizationResult, dict[int, float]]:
    """Return the result, and when each T-count was first reported."""
    circuit, first_seen = load(path), {}
    began = time.perf_counter()
    result = optimize(
        circuit,
        effort=2,
        time_limit=time_limit,
        ancillas="auto" if ancillas else 0,
        progress=lambda now: first_seen.setdefault(now.t_count, time.perf_counter() - began),
    )
    return result, first_seen


def against(count: int, record: str) -> str:
    if not record:
        return ""
    return "win" if count < int(record) else "tie" if count == int(record) else "loss"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--ancillas", action="store_true")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    args = parser.parse_args()
    targets, peers = read_rows(args.folder / "targets.csv"), read_rows(args.folder / "peers.csv")
    target = "ancilla" if args.ancillas else "search"
    published = "published_ancilla_t" if args.ancillas else "published_t"

    print_header(
        f"{args.time_limit:g} s each",
        "T",
        "Target",
        "Record",
        "Against it",
        "Ancillas",
        "Two-qubit",
    )
    race = []
    for name in args.only or names_in(args.folder, "core"):
        result, seen = search(
            args.folder / "circuits" / f"{name}.qasm", args.ancillas, args.time_limit
        )
        count, peer = result.after.t_count, peers[name]
        added = result.circuit.num_qubits - int(peer["qubits"])
        record = peer[published], against(count, peer[published])
        goal = targets[name][target] or targets[name]["search"]
        print_row(name, count, goal, *record, added, result.after.two_qubit_count)
        if args.ancillas and float(peer["fasttodd_ancilla_s"] or 0) > SLOW_FASTTODD_SECONDS:
            count, theirs = int(peer["fasttodd_ancilla_t"]), float(peer["fasttodd_ancilla_s"])
            ours = min((seconds for t, seconds in seen.items() if t <= count), default=math.inf)
            race.append((name, count, theirs, ours, theirs / ours))

    if race:
        print()
        print_header("Circuit", "FastTODD's T", "Its seconds", "Ours to reach it", "Speed-up")
        for row in race:
            print_row(*row)
        speedups = [row[-1] for row in race]
        print_row("Geometric mean", "", "", "", geometric_mean(speedups) if all(speedups) else 0)


if __name__ == "__main__":
    main()
