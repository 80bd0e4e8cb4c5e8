import numpy as np
import pytest
from qiskit.quantum_info import PauliList, Statevector

from qiskit_spidernest.codes import CSSCode
from qiskit_spidernest.errors import InputError
from tests.codes import oracles
from tests.codes.oracles import HAMMING, span

SHAPES = [(7, 1, 3), (6, 3, 2), (5, 5, 0), (4, 0, 2), (8, 5, 2), (1, 1, 0)]


@pytest.mark.parametrize(("n", "k", "r"), SHAPES)
def test_encoder_makes_the_code_words(n, k, r):
    rng = np.random.default_rng(0)
    for _ in range(3):
        code = oracles.random_code(rng, n, k, r)
        amplitudes = rng.normal(size=2**k)
        expected, start = np.zeros((2, 2**n))
        start[: 2**k] = amplitudes
        expected[oracles.code_words(code) @ (1 << np.arange(n))] = amplitudes[:, None] / 2 ** (
            r / 2
        )
        assert np.allclose(Statevector(start).evolve(code.encoder()).data, expected)


@pytest.mark.parametrize(("n", "k", "r"), SHAPES)
def test_redundant_checks_give_the_same_code(n, k, r):
    code = oracles.random_code(np.random.default_rng(1), n, k, r)
    hx, hz = (
        np.vstack([rows.sum(axis=0) % 2, rows, rows[:1]])
        for rows in (code.x_stabilizers, code.z_stabilizers)
    )
    again = CSSCode.from_checks(hx, hz)
    assert (again.n, again.k, len(again.x_stabilizers)) == (n, k, r)
    assert span(again.x_stabilizers) == span(code.x_stabilizers)
    assert span(np.vstack([again.x_logicals, again.x_stabilizers])) == span(
        np.vstack([code.x_logicals, code.x_stabilizers])
    )


def test_sparse_matrices_booleans_and_paulis():
    sparse = pytest.importorskip("scipy.sparse")
    code = CSSCode.from_checks(sparse.csr_array(HAMMING), HAMMING.astype(bool))
    assert repr(code) == "<CSSCode [[7, 1]]>"
    code = CSSCode.from_paulis(["+XX__", "iixx", "Z Z Z Z"])
    assert code.x_stabilizers.tolist() == [[1, 1, 0, 0], [0, 0, 1, 1]]
    assert code.z_stabilizers.tolist() == [[1, 1, 1, 1]]


def test_a_code_keeps_its_own_read_only_copy():
    rows = HAMMING.astype(np.uint8)
    code = CSSCode(["1111111"], rows)
    rows[0] = 0
    assert np.array_equal(code.x_stabilizers, HAMMING)
    with pytest.raises(ValueError, match="read-only"):
        code.x_logicals[0, 0] = 0


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: CSSCode.from_checks(["1100", "0011"], ["1111", "0110"]),
            "hx row 0 and hz row 1; hx row 1 and hz row 1$",
        ),
        (lambda: CSSCode.from_checks(np.eye(9), np.eye(9)), "hz row 4; and more"),
        (lambda: CSSCode.from_checks(["11"], ["111"]), "hx has 2, hz has 3"),
        (lambda: CSSCode.from_checks(["1111"], ["1111"], x_logicals=["1100"]), "leave 2 logical"),
        (lambda: CSSCode.from_checks([], ["11"], x_logicals=["10"]), "x_logicals row 0 and hz"),
        (lambda: CSSCode(["1100", "0011"], ["1111"]), "x_logicals row 1 is a product"),
        (lambda: CSSCode([[1, 2]], []), "column 1 is 2"),
        (lambda: CSSCode(["1x"], []), "not 'x'"),
        (lambda: CSSCode(["1", "11"], []), "differ in length"),
        (lambda: CSSCode([1, 1], []), "two dimensions"),
        (lambda: CSSCode([], []), "no qubits"),
        (lambda: CSSCode.from_blocks([]), "no qubits"),
        (lambda: CSSCode(["1" * 20_001], []), "too large"),
        (lambda: CSSCode.from_paulis(["XZZXI"]), "stabiliser 0 is neither all X nor all Z"),
        (lambda: CSSCode.from_paulis(["XX", "-ZZ"]), "stabiliser 1 has a minus sign"),
        (lambda: CSSCode.from_paulis(["XX", "ZZ", "ZI"]), "stabiliser 0 and stabiliser 2"),
    ],
)
def test_bad_codes_are_refused_with_the_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_qiskit_paulis_keep_their_qubit_numbers():
    code = CSSCode.from_paulis(PauliList(["IXX", "ZZZ"]))
    assert code.x_stabilizers.tolist() == [[1, 1, 0]]
    for label, cause in (("-XX", "minus sign"), ("iXX", "imaginary")):
        with pytest.raises(InputError, match=cause):
            CSSCode.from_paulis(PauliList([label]))
