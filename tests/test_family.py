"""Families: from lines, from a graph, and from Kira's files."""

import pickle
import shutil

import numpy as np
import pytest
import sympy

import dimreg
from dimreg import Family, InputError
from reference import DATA, assert_series

ZETA3 = 1.2020569031595942
LINES = ["k^2 - 1", "(k+p)^2 - m2"]


@pytest.fixture
def bubble():
    return Family(LINES, kinematics={"p.p": 10, "m2": 4}, metric="Minkowski", name="B")


def same(found, expected, tolerance=1e-8):
    assert_series(found, expected.coefficients, tolerance)


@pytest.mark.parametrize("kind", [list, np.array, iter, lambda rows: [list(x) for x in rows]])
def test_index_tuples_give_a_dict(bubble, kind):
    found = bubble.integrate(kind([(1, 1), (0, 1), (1, -1), (0, 0)]))
    assert list(found) == [(1, 1), (0, 1), (1, -1), (0, 0)]
    same(found[1, 1], dimreg.B0(10, 1, 4))
    same(found[0, 1], dimreg.A0(4))
    same(found[1, -1], 7 * dimreg.A0(1))
    assert found[0, 0][0] == 0


def test_an_integral_carries_its_family(bubble):
    same(dimreg.integrate(bubble[1, 1]), dimreg.B0(10, 1, 4))
    same(dimreg.integrate(bubble[1, 1], {"p^2": 3}), dimreg.B0(3, 1, 4))
    same(bubble.integrate((1, 1), {"m2": 2}), dimreg.B0(10, 1, 2))
    same(pickle.loads(pickle.dumps(dimreg.prepare(bubble[1, 1])))(m2=3), dimreg.B0(10, 1, 3))
    same(dimreg.prepare("B[1,1]", bubble.kinematics, metric="minkowski")(), dimreg.B0(10, 1, 4))


def test_sums(bubble):
    b0, a0 = dimreg.B0(10, 1, 4, order=1), dimreg.A0(4, order=1)
    d, c = dimreg.d, sympy.Symbol("c")
    sums = [
        "c/(d-4) * B[1,1] - B(0,1)/2",
        "a = B[1,1]; F = c*a/(d-4) - B[0,1]/2;",
        "c/(d-4)" * bubble[1, 1] - bubble[0, 1] / 2,
        dimreg.symbol("c") / (d - 4) * bubble[1, 1] + np.float64(-0.5) * bubble[0, 1],
        sum([c * bubble[1, 1] / "d - 4", -bubble[0, 1], bubble[0, 1] * 0.5]),
        f"3/(d-4) * {bubble[1, 1]} - 1/{bubble[0, -1] * 2}",
        (1.5j * bubble[1, 1] / dimreg.eps - 0.5j * -bubble[0, 1]) * 1j,
    ]
    for found in bubble.integrate(sums, {"c": 3}):
        same(found, 3 / (d - 4) * b0 - a0 / 2)


def test_one_line_and_a_power_with_eps():
    tadpole = Family(["k^2 + 1"])
    same(tadpole.integrate("family[2]"), dimreg.integrate("1/(k^2 + 1)^2"))
    written = dimreg.integrate("1/(k^2 + 1)^(2+eps)", rtol=1e-6)
    for found in tadpole.integrate([tadpole["2+eps"], "family[2+eps]"], rtol=1e-6):
        same(found, written, 1e-6)


def test_families_mix_only_where_they_agree(bubble):
    other = Family(["k^2 - M"], kinematics={"M": 3, "m2": 4}, metric="minkowski")
    same(dimreg.integrate(bubble[0, 1] + other[1]), dimreg.A0(4) + dimreg.A0(3))
    with pytest.raises(InputError, match="differ in the entry 'm2'"):
        bubble[0, 1] + Family(LINES, kinematics={"m2": 5}, metric="minkowski")[0, 1]
    with pytest.raises(InputError, match="loops or metric"):
        bubble[0, 1] + Family(LINES)[0, 1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b: b[1, 1, 1], "has 2 lines"),
        (lambda b: b.integrate([(1, 1), (1,)]), "has 2 lines"),
        (lambda b: b.integrate("B[1,1,1]"), "takes 2 arguments, not 3"),
        (lambda b: b[1, None], "an index"),
        (lambda b: b[1, 1] * "1) + (2", "coefficient"),
        (lambda b: b[1, 1] * b[1, 1], "coefficient"),
        (lambda b: dimreg.integrate(b[1, 1], metric="euclidean"), "minkowski metric"),
        (lambda b: b.integrate((1, 1), loops="k q"), "family's loops"),
        (lambda b: Family("k^2"), "a list"),
        (lambda b: Family([]), "at least one"),
        (lambda b: Family(["k^2", "k^2) + (1"]), "in line 2"),
        (lambda b: Family(["k^2"], name="log"), "plain name"),
        (lambda b: Family(["k^2"], name="a+b"), "plain name"),
    ],
)
def test_refusals(bubble, call, message):
    with pytest.raises(InputError, match=message):
        call(bubble)


BOX = [(1, 2, "m"), (3, 2, 2), (3, 4, "m+2"), (4, 1, 0.5)]
LEGS = {"p1": 1, "p2": 2, "p3": 3, "p4": 4}


def test_a_box_from_its_graph():
    squares = {"p1^2": 1, "p2^2": 2, "p3^2": 3, "p4^2": -4, "(p1+p2)^2": 20, "(p1+p4)^2": -6}
    box = Family.from_graph(BOX, LEGS, metric="minkowski")
    same(
        box.integrate((1, 1, 1, 1), squares | {"m": 1}),
        dimreg.D0(1, 2, 3, -4, 20, -6, 0.25, 1, 4, 9),
    )


def test_a_given_last_leg_must_conserve_momentum():
    triangle = Family.from_graph([(1, 2, 1), (2, 3, 1), (3, 1, 1)], {"a": 1, "b": 2, "c": 3})
    vectors = {"a": [1, 0], "b": [0, 2]}
    same(triangle.integrate((1, 1, 1), vectors | {"c": [-1, -2]}), -dimreg.C0(-1, -4, -5, 1, 1, 1))
    for outgoing in ([1, 2], "a + b"):
        with pytest.raises(InputError, match="contradictory"):
            triangle.integrate((1, 1, 1), vectors | {"c": outgoing})


@pytest.mark.parametrize("seed", range(4))
def test_the_kite_in_any_order_and_direction(seed):
    rng = np.random.default_rng(seed)
    edges = [
        rng.permutation(list(edge)) for edge in rng.permutation(["la", "lb", "ab", "ar", "br"])
    ]
    kite = Family.from_graph(edges, {"q": "l", "-q": "r"}, kinematics={"q^2": 1})
    assert kite.loops == ["k1", "k2"]
    assert_series(kite.integrate([1] * 5, rtol=1e-6), {0: 6 * ZETA3}, 1e-6)


def test_the_routing_is_as_documented():
    edges = [(1, 2, "m"), (2, 1), (2, 3, 1), (3, 3, "M")]
    family = Family.from_graph(edges, {"p": 1, "r": 3}, numerators=["k.q"], metric="minkowski")
    assert family.lines == ("k^2 - m^2", "(k-p)^2", "p^2 - 1^2", "q^2 - M^2", "k.q")


@pytest.mark.parametrize(
    ("edges", "legs", "options", "message"),
    [
        ([(1, 2)], {}, {}, "no loop"),
        ([(1, 1), (2, 2)], {}, {}, "no edges lead from vertex 1 to vertex 2"),
        ([(1, 2, 0, 0)], {}, {}, "edge 1"),
        (BOX, {"p": 1}, {}, "add up to zero"),
        (BOX, {"p1": 1, "p2": 2, "p1+p2": 3}, {}, "add up to zero"),
        (BOX, {"p": 1, "-p": 5}, {}, "no vertex"),
        (BOX, {"p/2": 1, "q": 2}, {}, "a name, or a sum"),
        (BOX, {1: "p1", 2: "p2"}, {}, "momentum of a leg"),
        (BOX, LEGS, {"loops": "k q"}, "has 1 loop,"),
        (BOX, LEGS, {"loops": "p1"}, "has 1 loop,"),
    ],
)
def test_bad_graphs(edges, legs, options, message):
    with pytest.raises(InputError, match=message):
        Family.from_graph(edges, legs, **options)


def test_a_graph_does_not_change_its_metric():
    with pytest.raises(InputError, match="euclidean metric"):
        Family.from_graph(BOX, LEGS).integrate((1, 0, 0, 0), {"m": 1}, metric="minkowski")


def test_kiras_box():
    box = Family.from_kira(DATA / "kira", "box")
    same(box.integrate("box[1,1,1,1]", {"s": 9, "t": -3}), dimreg.D0(0, 0, 0, 0, 9, -3, 1, 1, 1, 1))
    same(box.integrate((1, 0, 1, 0), {"s": 9, "t": -3, "m2": 2}), dimreg.B0(9, 2, 2))


def test_kiras_bilinear_lines():
    """Each of the three lines carries a third of the momentum on average."""
    sunrise = Family.from_kira(DATA / "kira", "sunrise")
    indices = [(1, 1, 1, 0, 0), (1, 1, 1, -1, 0), (1, 1, 1, 0, -1)]
    scalar, first, second = sunrise.integrate(indices, {"s": 9, "t": -3}).values()
    same(first, scalar, 1e-7)
    same(second, scalar * (2 + 1.5), 1e-7)


@pytest.fixture
def edited(tmp_path):
    def read(old, new, name="box", encoding="utf-8"):
        shutil.copytree(DATA / "kira", tmp_path / "config")
        for path in (tmp_path / "config").iterdir():
            path.write_bytes(path.read_text().replace(old, new).encode(encoding))
        return Family.from_kira(tmp_path, name)

    return read


def test_kiras_files_saved_on_windows(edited):
    assert repr(edited("\n", "\r\n", encoding="utf-16")) == repr(
        Family.from_kira(DATA / "kira", "box")
    )


def test_yaml_does_not_reinterpret_names_and_numbers(edited):
    assert edited('["k1", m2]', "[k1, 010]").lines[0] == "k1^2 - 010"


@pytest.mark.parametrize(
    ("old", "new", "name", "message"),
    [
        ("", "", None, "name one family: it has box, sunrise"),
        ("", "", "kite", "no family 'kite'"),
        ("name: sunrise", "name: box", "box", "2 families"),
        ("cut_propagators: []", "cut_propagators: [1]", "sunrise", "phase-space"),
        ('["k1", m2]', "[k1]", "box", "propagator 1 must be"),
        ('["k1", m2]', "[k1, m2", "box", "integralfamilies.yaml: it is not valid YAML"),
        ('["k1", m2]', '["k1+", m2]', "box", "in propagator 1"),
        ("loop_momenta", "loops", "box", "'loop_momenta' is missing"),
        ("[p2, p2], 0", "[p1, p1], 1", "box", "kinematics.yaml: p1.p1 has two rules"),
        ("outgoing_momenta", "incoming_momenta", "box", "occurs twice"),
        ("[p4, -p1-p2-p3]", "[p4]", "box", "momentum_conservation must be"),
    ],
)
def test_bad_files_of_kira(edited, old, new, name, message):
    with pytest.raises(InputError, match=message):
        edited(old, new, name)


def test_a_folder_without_kiras_files(tmp_path):
    with pytest.raises(InputError, match="integralfamilies.yaml"):
        Family.from_kira(tmp_path)
