"""The nest kernel on one gadget matrix."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from qiskit_spidernest._native import _engine
from qiskit_spidernest.deadline import Deadline


def reduce_matrix(
    matrix: NDArray[np.uint8], *, seed: int = 0, work: int = 0, deadline: Deadline | None = None
) -> NDArray[np.uint8]:
    """Return a matrix with no more rows that differs from this one by a nest.

    Args:
        matrix: Zeros and ones, a row per π/4 gadget.
        seed: The same seed and work give the same result.
        work: After one descent, search on until about this many nanoseconds are spent.
        deadline: Stops even the descent.
    """
    deadline = deadline or Deadline()
    rows = np.ascontiguousarray(matrix, dtype=np.uint8)
    return _engine.reduce_matrix(rows, seed, int(work), deadline.seconds_left, deadline.flag)
