import io
import json

import numpy as np
import pytest

from qiskit_spidernest.codes import files, load_code, numpy_files
from qiskit_spidernest.errors import InputError
from tests.codes.oracles import span

# Hx and Hz differ, and neither reads the same backwards.
HX = np.array([[1, 1, 1, 1, 0], [0, 0, 1, 1, 1]])
HZ = np.array([[1, 1, 0, 0, 0], [0, 0, 1, 1, 0]])
PAULIS = ["XXXXI", "IIXXX", "ZZIII", "IIZZI"]
MTX = "%%MatrixMarket matrix coordinate integer general\n"


def saved(writer, *arguments, **options):
    buffer = io.BytesIO()
    writer(buffer, *arguments, **options)
    return buffer.getvalue()


def matrix_market(rows, sparse=False, **options):
    scipy = pytest.importorskip("scipy")
    return saved(scipy.io.mmwrite, scipy.sparse.coo_array(rows) if sparse else rows, **options)


@pytest.fixture
def write(tmp_path):
    def write(content, name="code.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def assert_is_the_code(code):
    assert np.array_equal(code.x_stabilizers, HX)
    assert span(code.z_stabilizers) == span(HZ)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("c.json", '{"n": 5, "x_stabilizers": ["11110", "00111"], "x_logicals": ["00001"]}'),
        ("c.json", json.dumps({"Hx": HX.tolist(), "H_Z": HZ.tolist(), "d": 1})),
        ("c.json", json.dumps({"stabilisers": PAULIS, "x_logicals": ["IIIIX"]})),
        ("c.json", json.dumps(PAULIS)),
        ("c.txt", "\n".join(["# Steane’s cousin", *PAULIS]).encode("cp1252")),
        ("c.txt", "\r\n".join(PAULIS).encode("utf-16")),
        ("c.csv", "X,X,X,X,I\nI,I,X,X,X\n,,,,\nZ,Z,I,I,I\nI,I,Z,Z,I"),
        ("c.txt", "Hx:\n11110\n00111 # second\n\nHz:\n1 1 0 0 0\n0 0 1 1 0\n"),
        ("c.txt", "Hx = [1 1 1 1 0; 0 0 1 1 1];\nHz = ['11000', '00110']"),
        ("c.txt", ", ".join(PAULIS)),
        ("c.txt", f"Hx = {HX}\nHz = {HZ}"),
        ("c.txt", "# X stabilizers\nXXXXI\nIIXXX\n# X logicals\nIIIIX\n# Z logicals\nIIIZZ"),
        ("c.txt", "11110|00000\n00111|00000\n00000|11000\n00000|00110"),
        ("c.npz", saved(np.savez_compressed, hx=HX, hz=HZ, note=np.array([{}]))),
    ],
)
def test_whole_codes(write, name, content):
    assert_is_the_code(load_code(write(content, name)))


@pytest.mark.parametrize(
    "spell",
    [
        lambda rows: saved(np.savetxt, rows),
        lambda rows: saved(np.savetxt, rows, fmt="%d", delimiter=","),
        lambda rows: saved(np.savetxt, rows, fmt="%d", delimiter=";", encoding="utf-8-sig"),
        lambda rows: "\n".join("\t".join(map(str, row)) for row in rows.astype(bool)),
        lambda rows: json.dumps(rows.tolist()),
        lambda rows: saved(np.save, rows.astype(bool)),
        lambda rows: saved(np.save, np.asfortranarray(rows.astype(">f4"))),
        matrix_market,
        lambda rows: matrix_market(rows.astype(float), sparse=True),
        lambda rows: matrix_market(rows, sparse=True, field="pattern"),
    ],
)
def test_pairs_of_files(write, spell):
    hx, hz = write(spell(HX), "hx"), write(spell(HZ), "hz")
    logicals = write(spell(np.array([[1, 1, 1, 1, 1]])), "lx")
    assert_is_the_code(load_code(hx, hz))
    assert_is_the_code(load_code(hx, x_logicals=logicals))
    assert load_code(hx, hz, x_logicals=logicals).x_logicals.tolist() == [[1, 1, 1, 1, 1]]


@pytest.mark.parametrize("sparse", [False, True])
def test_symmetric_matrix_market_files(write, sparse):
    rows = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 0]])
    logicals = write(matrix_market(rows, sparse, symmetry="symmetric"), "lx")
    assert np.array_equal(load_code(write("000"), x_logicals=logicals).x_logicals, rows)


def test_swapped_files_of_paulis_are_refused(write):
    xs, zs = write("XXXX", "xs"), write("ZZZZ", "zs")
    assert load_code(xs, zs).k == 2
    with pytest.raises(InputError, match="holds hz already"):
        load_code(zs, xs)
    with pytest.raises(InputError, match="expected only hz, but found hx"):
        load_code(xs, xs)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no rows"),
        ("1111", "one matrix is not a whole CSS code"),
        ("XX\n\nZI", "do not commute: line 1 and line 3"),
        ("XX\nZZZ", "line 2 has 3 qubits"),
        ("XZZXI", "line 1 is neither all X nor all Z"),
        ("Hx\n11\n111", "line 3 has 3 entries, but line 2 has 2"),
        ("Hx\n11\nXX", "line 3 has Pauli letters"),
        ("Hx\n11", "not only hx"),
        ("Hx\n11\nHx\n11", "line 3 starts hx a second time"),
        ("11\nHz\n11", "line 1 has no heading"),
        ("1,,1", "line 1 has an empty cell"),
        ("0,1,10,11", "line 1 has 2 entries"),
        ("1100 0011", "one row or several"),
        ("[[1 0\n 0 1]]", "line 1 stops in the middle of a row"),
        ("1 X 0", "neither a row of 0 and 1 nor"),
        ("#DIV/0!,1\n1,1", "line 1 has '#DIV/0!'"),
        ("0,1,2", "line 1 has '2'"),
        ('{"hx": ["11"], "hx": ["11"]}', "hx is given twice"),
        ('{"hx": ["11"], "hz": ["11"], "k": 1}', "k is given as 1, but the rows make it 0"),
        ('{"hx": {"a": 1}, "hz": []}', "hx must hold the numbers"),
        ('{"name": 1}', "found none of"),
        ('{"hx": [', "invalid JSON.*line 1"),
        pytest.param('{"hx": ' + "[" * 100_000, "invalid JSON", id="deep"),
        (MTX + "1000000 1000000 0", "too large"),
        (MTX + "1 2 2\n1 1 1", "should have 2 entries, but has 1"),
        (MTX + "1 2 2\n1 1 1\n1 1 1", "line 4 repeats"),
        (MTX + "1 2 1\n0 1 1", "indices start at 1"),
        (MTX + "1 2 1\n1 1 2", "the entry 2"),
        (MTX.replace("integer", "complex"), "integer, real or pattern"),
        (saved(np.save, np.array([[{}]])), "not values of type object"),
        (saved(np.save, HX)[:-1], "entries that it announces"),
        (saved(np.save, HX)[:20], "damaged"),
        (saved(np.savez, hx=HX)[:-9], "cannot unpack"),
        (saved(np.savez, HX, HZ), "found none of"),
    ],
)
def test_bad_files_are_refused_with_their_name_and_the_cause(write, content, message):
    with pytest.raises(InputError, match=rf"code\.txt: .*{message}"):
        load_code(write(content))


def test_size_limits(write, monkeypatch):
    monkeypatch.setattr(numpy_files, "MAX_BYTES", 1000)
    monkeypatch.setattr(files, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        load_code(write(saved(np.savez_compressed, hx=np.zeros((30, 30)))))
    with pytest.raises(InputError, match="larger than the limit"):
        load_code(write("1" * 1001))
