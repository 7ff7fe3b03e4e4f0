import math

import numpy as np
import pytest

import dimreg
from dimreg import InputWarning, integrate, prepare
from dimreg.cli import main

pytestmark = pytest.mark.filterwarnings("error::dimreg.InputWarning")

TADPOLE = "1/(k^2 + m^2)"
BUBBLE = "1/(k^2 * (k+p)^2)"
TRIANGLE = "1/(k^2 * (k+p)^2 * (k-q)^2)"
VERTEX = "1/(k^2 * ((k+p)^2 - m^2) * ((k-q)^2 - m^2))"
MINKOWSKI = {"metric": "minkowski"}
TYPED = {"p": [1.414214, 0, 0, 1], "q": [1.414214, 0, 0, -1], "m": 1}
EXACT = {"p": [math.sqrt(2), 0, 0, 1], "q": [math.sqrt(2), 0, 0, -1], "m": 1}


@pytest.mark.parametrize(
    ("integrand", "kinematics", "options", "message"),
    [
        (TADPOLE, {"m": [1, 2, 3]}, {}, "one vector.*prepare"),
        (BUBBLE, {"p^2": -1}, {}, "negative.*minkowski"),
        (TRIANGLE, {"p.p": 0, "q.q": 0, "(p+q)^2": 3}, {}, "light-like.*minkowski"),
        (TRIANGLE, {"p²": 0, "q²": 0, "p.q": 3}, {}, "light-like"),
        (TRIANGLE, {"p": [5, 0, 0, 5], "q": [5, 0, 0, -5]}, {}, "light-like"),
        ("1/(k^2 - m2)", {"m2": 1 - 0.1j}, {}, "minkowski"),
        *(
            (TADPOLE, {"m": 1, key: 50}, {}, "no effect.*--mu")
            for key in ("mu2", "mu^2", "μ²", "muR", "mu_R2", "ScaleMu")
        ),
        (TADPOLE, {"m": 1, "epsrel": 1e-3}, {}, "--rtol"),
        (VERTEX, TYPED, MINKOWSKI, '"p\\^2": 1,'),
        (VERTEX, {k: np.float32(x) for k, x in EXACT.items()}, MINKOWSKI, "just misses"),
        (
            "1/(k^2 * ((k+p)^2 - 1) * (k+p+q)^2)",
            {"p": [1.414214, 1, 0, 0], "q": [0, 0, 1, 0]},
            MINKOWSKI,
            '"\\(p\\+q\\)\\^2": 0|"p\\^2": 1',
        ),
    ],
)
def test_doubtful_input_warns_at_the_callers_line(integrand, kinematics, options, message):
    for run in (integrate, lambda *given, **options: prepare(*given, **options)()):
        with pytest.warns(InputWarning, match=message) as caught:
            run(integrand, kinematics, **options)
        assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("integrand", "kinematics", "options"),
    [
        (TADPOLE, {"m": dimreg.vector(1, 2, 3)}, {}),
        ("1/(k^2 + m.m)", {"m": [1, 2, 3]}, {}),
        ("1/(k^2 + p^2)", {"p": [1, 2, 3, 4]}, {}),
        ("1/(k^2 + mu2)", {"mu2": 50}, {}),
        (TADPOLE, {"m": 1, "mu2": 4}, {"mu": 2}),
        (TADPOLE, {"m": 1, "p^2": -1}, {}),
        (BUBBLE, {"p^2": -1}, {"metric": "euclidean"}),
        (BUBBLE, {"p^2": 0}, {}),
        (BUBBLE, {"p": [1, 1, 0, 0]}, {}),
        ("1/(k^2 * ((k+p)^2 + m2))", {"p^2": -1, "m2": 1}, {}),
        (VERTEX, EXACT, MINKOWSKI),
        (VERTEX, TYPED | {"m": 1.01}, MINKOWSKI),
        ("1/(k^2 * ((k+p)^2 - m^2))", TYPED, MINKOWSKI),  # no pole on this shell
        (VERTEX.replace("k^2 *", "(k^2 - 1) *"), TYPED, MINKOWSKI),
    ],
)
def test_ordinary_input_is_left_alone(integrand, kinematics, options):
    assert integrate(integrand, kinematics, **options).converged
    assert prepare(integrand, kinematics, **options)().converged


def test_the_remedy_for_a_missed_shell_brings_the_pole_back():
    with pytest.warns(InputWarning):
        assert abs(integrate(VERTEX, TYPED, **MINKOWSKI)[-1]) < 1e-12
    r = integrate(VERTEX, {"p^2": 1, "q^2": 1, "(p+q)^2": 8, "m": 1}, **MINKOWSKI)
    beta = math.sqrt(1 / 2)
    assert r[-1] == pytest.approx(complex(math.log((1 - beta) / (1 + beta)), math.pi) / (8 * beta))


def test_arrays_warn_once():
    bubble = prepare(BUBBLE)
    with pytest.warns(InputWarning, match="negative"):
        bubble({"p^2": [3, 2, -1]})
    assert bubble({"p^2": [-1, -2]})[-1] == pytest.approx([1, 1])
    vertex = prepare(VERTEX, {"m": 1}, **MINKOWSKI)
    with pytest.warns(InputWarning, match="just misses"):
        vertex(p=[TYPED["p"]] * 2, q=TYPED["q"])


def test_the_command_line_prints_one_line(capsys):
    assert main(["integrate", TADPOLE, "m=1,5"]) == 0
    out, err = capsys.readouterr()
    assert "-26" in out
    assert err.startswith("dimreg: warning: 'm' is read as one vector") and err.count("\n") == 1
