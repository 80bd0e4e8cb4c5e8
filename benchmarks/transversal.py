"""Time the transversal group of each code in a folder, and of a large 3D toric code.

    python benchmarks/transversal.py CODES_FOLDER

Each JSON file states, for some levels, the two group orders and the seconds that Webster's CSSLO
took. Our times are CPU seconds and include reading the code. The exit status is 1 if an order
differs.
"""

from __future__ import annotations

import argparse
import json
import resource
import sys
import time
from pathlib import Path

import numpy as np

from qiskit_spidernest.codes import CSSCode, load_code, transversal_group


def toric_checks(side: int) -> tuple[np.ndarray, np.ndarray]:
    """The vertex (X) and face (Z) checks of a cubic lattice on a torus, with qubits on edges."""
    cells = side**3
    here = np.arange(cells)
    grid = here.reshape(side, side, side)
    ahead = [np.roll(grid, -1, axis).ravel() for axis in range(3)]
    hx = np.zeros((cells, 3 * cells), dtype=np.uint8)
    hz = np.zeros((3 * cells, 3 * cells), dtype=np.uint8)
    for axis in range(3):
        other = (axis + 1) % 3
        edges = axis * cells + here
        hx[here, edges] = hx[ahead[axis], edges] = 1
        for along, across in ((axis, other), (other, axis)):
            hz[edges, along * cells + here] = hz[edges, along * cells + ahead[across]] = 1
    return hx, hz


def compare_with_records(folder: Path) -> bool:
    """Print a row for each code and level, and say whether all the orders match."""
    print(
        "| Code | Level | log2 physical | log2 logical | Match | Seconds | CSSLO seconds | Ratio |"
    )
    print("|---|--:|--:|--:|---|--:|--:|--:|")
    all_match = True
    for path in sorted(folder.glob("*.json")):
        for level, record in json.loads(path.read_text())["expected"].items():
            start = time.process_time()
            group = transversal_group(load_code(path), level=int(level))
            seconds = max(time.process_time() - start, 1e-6)
            orders = group.log2_physical, group.log2_logical
            match = orders == (record["log2_physical"], record["log2_logical"])
            all_match &= match
            theirs = record["csslo_seconds"]
            print(
                f"| {path.stem} | {level} | {orders[0]} | {orders[1]} | {'yes' if match else 'NO'} "
                f"| {seconds:.4f} | {theirs} | {theirs / seconds:.1f}× |"
            )
    return all_match


def time_toric_code(side: int) -> None:
    """Print the time from check matrices to generators, and the peak memory of the process."""
    checks = toric_checks(side)
    start = time.process_time()
    code = CSSCode.from_checks(*checks)
    group = transversal_group(code)
    seconds = time.process_time() - start
    unit = 1 if sys.platform == "darwin" else 1024
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    print("| Code | Level | log2 physical | log2 logical | Seconds | Peak memory |")
    print("|---|--:|--:|--:|--:|--:|")
    print(
        f"| 3D toric [[{code.n}, {code.k}]] | {group.level} | {group.log2_physical} "
        f"| {group.log2_logical} | {seconds:.2f} | {megabytes:.0f} MB |"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("codes", type=Path, help="a folder of JSON codes with expected orders")
    parser.add_argument("--side", type=int, default=8, help="side of the 3D toric code's lattice")
    args = parser.parse_args()
    if not any(args.codes.glob("*.json")):
        parser.error(f"{args.codes} holds no JSON files")
    all_match = compare_with_records(args.codes)
    print()
    time_toric_code(args.side)
    return 0 if all_match else 1


if __name__ == "__main__":
    sys.exit(main())
