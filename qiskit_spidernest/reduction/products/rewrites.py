"""From a gadget matrix to shorter ones, by way of its CCZs."""

from __future__ import annotations

import numpy as np

from qiskit_spidernest._native import _flips
from qiskit_spidernest.algebra import gf2
from qiskit_spidernest.algebra.gf2 import Bits
from qiskit_spidernest.deadline import Deadline
from qiskit_spidernest.reduction.kernel import reduce_matrix
from qiskit_spidernest.reduction.products.forms import cubic_form, same_signature
from qiskit_spidernest.reduction.products.formulas import Formulas
from qiskit_spidernest.reduction.products.points import as_rows, ccz_blocks, chain, terms_of
from qiskit_spidernest.reduction.products.recognition import find_products
from qiskit_spidernest.reduction.products.rings import to_integers

_MOST_COLUMNS = 768
_ROUNDS = 8


def product_rewrites(matrix: Bits, *, seed: int, work: int, deadline: Deadline) -> list[Bits]:
    """Return matrices with fewer rows and the same signature, shortest first."""
    height, width = matrix.shape
    if not 6 <= width <= _MOST_COLUMNS or height < 3 * width or deadline.expired:
        return []
    rng = np.random.default_rng(seed)
    form = cubic_form(matrix, rng, deadline)
    if form is None:
        return []
    products, terms = find_products(form, rng)
    if len(terms) > 4 * height:
        return []
    formulas = Formulas(thorough=work >= 500_000_000 or height >= 2000)

    def walk(factors: Bits, share: int, mixing: bool) -> Bits:
        seed = int(rng.integers(2**63))
        return _flips.walk_flips(factors, mixing, seed, share, deadline.seconds_left, deadline.flag)

    fused = walk(np.eye(width, dtype=np.uint8)[terms.ravel()], 0, False)
    factors = walk(fused, work // 100, False)
    if not products and len(factors) == len(fused):
        return []
    found = []
    share = work // _ROUNDS // 2
    for attempt in range(_ROUNDS if height < 2000 else 1):
        factors = walk(factors, share, attempt % 2 == 1)
        blocks = [b for p in products for b in formulas.blocks(p, rng if attempt else None)]
        blocks += ccz_blocks(terms_of(factors))
        rows = as_rows(chain(blocks, to_integers(form.remainder)), width)
        found.append(
            reduce_matrix(rows, seed=int(rng.integers(2**63)), work=share, deadline=deadline)
        )
        if deadline.expired:
            break
    best = gf2.multiply(min(found, key=len), form.basis)
    return [best] if len(best) < height and same_signature(matrix, best) else []
