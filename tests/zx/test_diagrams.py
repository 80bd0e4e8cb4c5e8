import sys
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

from qiskit_spidernest import nests
from qiskit_spidernest.errors import MissingExtraError
from qiskit_spidernest.zx import (
    Diagram,
    TooLargeError,
    encoder_diagram,
    gadget_diagram,
    nest_diagram,
)
from qiskit_spidernest.zx.style import phase_label
from tests.nests.oracles import random_gadgets, states, unitary

CUBE = (states(3).T, np.ones((1, 8)))
REED_MULLER = (np.ones((1, 15)), states(4)[1:].T)


@pytest.mark.parametrize("level", [1, 2, 3, 4])
@pytest.mark.parametrize(("count", "width"), [(0, 0), (2, 0), (0, 2), (6, 1), (14, 5)])
def test_a_gadget_diagram_is_its_unitary(level, count, width):
    gadgets = random_gadgets(np.random.default_rng(level), count, width, level)
    assert np.allclose(gadget_diagram(gadgets).to_matrix(), unitary(gadgets))


def test_a_thousand_gadgets_keep_their_scalar():
    assert np.allclose(gadget_diagram(nests.all_bitstrings(10)).to_matrix(), np.eye(1024))


@pytest.mark.parametrize("level", [2, 3, 4])
@pytest.mark.parametrize("n", range(7))
def test_s_n_equals_its_b_n_form_and_separates_above_the_level(level, n):
    matrix = nest_diagram(n, level=level).to_matrix()
    assert np.allclose(matrix, nest_diagram(n, level=level, inductive=False).to_matrix())
    odd = [((x + states(n) @ states(n).T) % 2).sum(axis=1) for x in (0, 1)]
    assert np.allclose(matrix, np.exp(2j * np.pi * np.array(odd).T / 2**level))
    assert np.allclose(matrix, 1) == (n > level)


def test_the_inductive_form_holds_two_smaller_nests_and_one_xor():
    def count(n, kind):
        return sum(data["kind"] == kind for data in nest_diagram(n).nodes.values())

    assert [count(n, "X") for n in range(5)] == [0, 1, 3, 7, 15]
    assert max(degree for _, degree in nest_diagram(4).degree) == 3


@pytest.mark.parametrize(
    ("logicals", "stabilizers"),
    [
        CUBE,
        REED_MULLER,
        ([[1, 1, 1, 0]], []),
        ([], [[1, 1]]),
        ([[1, 0, 0]], [[1, 1, 0], [0, 1, 1], [1, 0, 1]]),
    ],
)
def test_the_encoder_makes_the_code_words(logicals, stabilizers):
    generators = np.array([*logicals, *stabilizers], dtype=int)
    width, k = generators.shape[1], len(logicals)
    expected = np.zeros((2**width, 2**k))
    for at, choice in enumerate(states(len(generators))):
        expected[choice @ generators % 2 @ (1 << np.arange(width)), at % 2**k] = 1
    expected /= np.linalg.norm(expected, axis=0)
    assert np.allclose(encoder_diagram(logicals, stabilizers).to_matrix(), expected)
    code = SimpleNamespace(x_logicals=logicals, x_stabilizers=stabilizers)
    assert np.allclose(encoder_diagram(code).to_matrix(), expected)


def test_t_gates_push_through_the_fifteen_qubit_encoder():
    encoder = encoder_diagram(*REED_MULLER).to_matrix()
    physical = np.exp(1j * np.pi / 4 * states(15).sum(axis=1))
    assert np.allclose(physical[:, None] * encoder, encoder * [1, np.exp(-1j * np.pi / 4)])


def random_diagram(seed):
    rng = np.random.default_rng(seed)
    diagram = Diagram(nx.gnp_random_graph(7, 0.35, seed=seed))
    for data in diagram.nodes.values():
        data.update(kind="ZX"[rng.integers(2)], phase=Fraction(int(rng.integers(16)), 8))
    for end in "abc":
        diagram.add_node(end, kind="boundary")
        diagram.add_edge(end, int(rng.integers(7)))
    diagram.graph.update(inputs=["a"], outputs=["b", "c"], sqrt2_power=seed)
    return diagram


@pytest.mark.parametrize(
    "diagram",
    [
        gadget_diagram(random_gadgets(np.random.default_rng(0), 5, 3)),
        nest_diagram(3),
        nest_diagram(2, level=4, inductive=False),
        encoder_diagram(*CUBE),
        *map(random_diagram, range(8)),
    ],
)
def test_pyzx_finds_the_same_matrix(diagram):
    pytest.importorskip("pyzx")
    matrix = diagram.to_matrix()
    # PyZX puts qubit 0 in the highest bit.
    sizes = (len(diagram.graph[side]) for side in ("outputs", "inputs"))
    rows, columns = (states(size) @ (1 << np.arange(size))[::-1] for size in sizes)
    assert np.allclose(diagram.to_pyzx().to_matrix(preserve_scalar=True)[rows][:, columns], matrix)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: gadget_diagram(np.eye(13)).to_matrix(), TooLargeError, r"2\^26 entries"),
        (lambda: nest_diagram(30), TooLargeError, r"2\^30 phases"),
        (lambda: nest_diagram(-1), ValueError, "at least 0"),
        (lambda: nest_diagram(8).draw(), TooLargeError, "too large to draw"),
        (lambda: encoder_diagram(CUBE[0]), TypeError, "either a CSS code"),
        (lambda: encoder_diagram(CUBE[0].T, CUBE[1].T), ValueError, "rows, not columns"),
        (lambda: encoder_diagram([[1, 1]], [[1, 1]]), ValueError, "not independent"),
        (lambda: Diagram([(0, 1)]).to_matrix(), ValueError, "node 0 is of kind None"),
    ],
)
def test_bad_input_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_dense_wiring_is_refused():
    diagram = Diagram(nx.complete_bipartite_graph(30, 30))
    nx.set_node_attributes(diagram, {node: "ZX"[node // 30] for node in diagram}, "kind")
    with pytest.raises(TooLargeError, match="densely"):
        diagram.to_matrix()


def test_a_broken_boundary_is_refused():
    diagram = nest_diagram(1)
    diagram.graph["outputs"] = ()
    with pytest.raises(ValueError, match="each boundary"):
        diagram.to_matrix()
    diagram.remove_edges_from(list(diagram.edges))
    with pytest.raises(ValueError, match="0 wires"):
        diagram.to_matrix()


def test_a_drawing_has_every_wire_and_phase():
    pytest.importorskip("matplotlib")
    diagram = gadget_diagram(nests.from_monomials({(0, 1): 2}, 2))
    (ax,) = diagram.draw().axes
    assert [text.get_text() for text in ax.texts][:3] == ["π/4", "π/4", "−π/4"]
    assert sum(len(line.get_xdata()) == 2 for line in ax.lines) == diagram.number_of_edges()
    assert random_diagram(0)._repr_png_().startswith(b"\x89PNG")
    assert nest_diagram(8)._repr_png_() is None


def test_phase_labels():
    phases = [0, 1, Fraction(5, 4), 0.5, Fraction(1, 2**20), -0.1234567]
    assert [*map(phase_label, phases)] == ["", "π", "−3π/4", "π/2", "9.5e-07π", "−0.12π"]


def test_missing_extras_are_named(monkeypatch):
    for module in ("pyzx", "matplotlib.figure"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=r"\[pyzx\]"):
        nest_diagram(1).to_pyzx()
    with pytest.raises(MissingExtraError, match=r"\[draw\]"):
        nest_diagram(1).draw()
    assert nest_diagram(1)._repr_png_() is None
