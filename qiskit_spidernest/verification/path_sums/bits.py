"""Sets of small numbers, held in the bits of an `int`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray


def members(mask: int) -> list[int]:
    """The positions of the set bits, in rising order."""
    if mask.bit_count() > 24:
        return unpack([mask])[0].view(bool).nonzero()[0].tolist()
    found = []
    while mask:
        found.append(mask.bit_length() - 1)
        mask ^= 1 << found[-1]
    return found[::-1]


def mask_of(positions: Sequence[int]) -> int:
    """The mask with these distinct bits set."""
    return sum(1 << position for position in positions)


def unpack(masks: Sequence[int]) -> NDArray[np.uint8]:
    """A 0/1 matrix with a row for each mask."""
    size = max(masks).bit_length() // 8 + 1
    data = np.frombuffer(b"".join([mask.to_bytes(size, "little") for mask in masks]), np.uint8)
    return np.unpackbits(data, bitorder="little").reshape(len(masks), -1)
