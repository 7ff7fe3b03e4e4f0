"""Files of FORM and Mathematica. Most are printed by FORM itself, which form-bin installs."""

import math
import shutil
import subprocess
import sysconfig

import numpy as np
import pytest

import dimreg
from dimreg import InputError
from reference import DATA, TADPOLE, assert_series

FORM = shutil.which("form", path=sysconfig.get_path("scripts")) or shutil.which("form")
DEN = {"den(p, m)": "1/(p^2 - m^2)"}
HEAD = "Symbols d, m, s, [d-3]; Vectors k, p, q, r, t; CFunctions den, rat;\n"
LONG = "n" * 45
# Each as FORM defines it, and as it is written by hand.
EXPRESSIONS = {
    "F": (
        "(k.p + i_*pi_*m + d/s)^4 * den(k,m) * den(k+p,0) * rat(d-2,d-1) * [d-3]",
        "(k.p + I*pi*m + d/s)^4 / (k^2 - m^2) / (k+p)^2 * (d-2)/(d-1) * (d-3)",
    ),
    "G+-": (
        f"(2^1400/3^884 * k.k + 7^60/5^72 * {LONG} * k.p + sqrt_(3)*ln_(s))^2 * den(k+p,m)^2",
        f"({2**1400 / 3**884}*k.k + {7**60 / 5**72}*2*k.p + sqrt(3)*log(s))^2 / ((k+p)^2 - m^2)^2",
    ),
    "H": ("den(k,m)", "1/(k^2 - m^2)"),
    "zero": ("0", "0"),
}
POINT = {"p.p": 3, "m": 1.25, "s": 2, LONG: 2}


@pytest.fixture
def form(tmp_path):
    """Runs a program, and returns the path of its log."""
    if FORM is None:
        pytest.skip("needs FORM")

    def run(program, *flags):
        (tmp_path / "job.frm").write_text(program + "\n.end\n")
        with open(tmp_path / "job.out", "wb") as log:
            subprocess.run([FORM, *flags, "job.frm"], stdout=log, cwd=tmp_path, check=False)
        return tmp_path / "job.out"

    return run


@pytest.fixture
def read(tmp_path):
    def run(text, name="amplitude.out", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return dimreg.read_integrands(tmp_path / name)

    return run


def program(last_module):
    """Its listing has lines that look like output."""
    lines = [f"Symbol {LONG};", "* " + "-" * 78 + "x = 1;"]
    for name, (formula, _) in EXPRESSIONS.items():
        lines += ["Local", "* a comment", f"  {name if name.isalpha() else f'[{name}]'}={formula};"]
    return HEAD + "\n".join([*lines, ".sort", "#message s = 2;", last_module])


def check(integrands, names=EXPRESSIONS):
    assert list(integrands) == list(names)
    for name, found in dimreg.integrate(integrands, POINT | DEN, metric="minkowski").items():
        expected = dimreg.integrate(EXPRESSIONS[name][1], POINT, metric="minkowski")
        assert [found[-1], found[0]] == pytest.approx([expected[-1], expected[0]], rel=1e-11)


@pytest.mark.parametrize(
    "last_module",
    [
        "Print;",
        "Print +s;",
        "Bracket den; Print +ss;",
        "Bracket den, rat; Format nospaces; Print +s;",
        "Format 39; Print;",
        "Format 255; Print;",
        "Format float 20; Print;",
        "Format mathematica; Bracket den; Print;",
        "Format O1; Print;",
        "Format O2; Print;",
        "Format O2; Format 50; Print;",
        "Format mathematica; Format O2; Print;",
        "ExtraSymbols, array, w; Format O2; Print;",
        "ExtraSymbols, array, w; Format mathematica; Format O2; Print;",
        "On shortstatistics; Format O2; Print;",
        "On humanstatistics; Print;\n.sort\nPrint;",
    ],
)
def test_logs(form, last_module):
    check(dimreg.read_integrands(form(program(last_module))))


def test_rational_coefficients(form):
    check(dimreg.read_integrands(form(program("PolyRatFun rat; Print +s F;"))), ["F"])


def test_a_quiet_log(form):
    check(dimreg.read_integrands(form(program("Off statistics; Format O2; Print;"), "-q")))


@pytest.mark.parametrize(
    ("name", "writing"),
    [
        ("F.txt", '#write <F.txt> "F = %e", F'),
        ("F.h", '#write <F.h> "Local F = %E;", F'),
        ("F.txt", '#write <F.txt> "%E", F'),
        ("F.m", 'Format mathematica;\n#write <F.m> "F = %E;", F'),
        ("F.txt", 'Format O2;\n#optimize F\n#write <F.txt> "%O"\n#write <F.txt> "F = %e", F'),
    ],
)
def test_written_files(form, name, writing):
    check(dimreg.read_integrands(form(program(writing)).with_name(name)), ["F"])


def test_the_optimised_diagram_is_the_printed_one():
    kinematics = DEN | {"p1^2": 0, "p2^2": 0, "p1.p2": "s/2", "s": -2, "m": 1}
    files = [DATA / "form" / f"{name}.out" for name in ("printed", "optimised")]
    texts = [dimreg.read_integrands(file)["F"] for file in files]
    printed, optimised = dimreg.integrate(
        texts, kinematics, loops="k q", metric="minkowski", rtol=1e-5
    )
    assert abs(printed[0]) > 1
    assert_series(printed, (optimised * 1j).coefficients, 1e-5)


VECTORS = {"p": [3, 1, 0.5, -1], "q": [1, 2, -2, 0.25], "r": [-2, 0, 1, 4], "t": [0.5, 1, 3, 2]}


def constant(text, metric):
    line = "k^2 - 1" if metric == "minkowski" else "k^2 + 1"
    return dimreg.integrate(f"({text})/({line})^2", VECTORS, metric=metric)[-1]


@pytest.mark.parametrize("metric", ["euclidean", "minkowski"])
def test_the_square_of_e_is_what_form_contracts_it_to(form, metric):
    log = form(HEAD + "Local F = e_(p,q,r,t)^2; contract; Print;")
    contracted = constant(dimreg.read_integrands(log)["F"], metric)
    assert constant("e_(p,q,r,t)^2", metric) == pytest.approx(contracted)


def test_a_trace_with_gamma_5_is_that_of_the_matrices(form):
    log = form(HEAD + "Local F = g_(1,5_,p,q,r,t,q,p) + g_(1,5_,p,q,r,t); trace4, 1; Print;")
    pauli = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
    gamma = [np.kron(pauli[2], np.eye(2)), *(np.kron(1j * pauli[1], sigma) for sigma in pauli)]
    slash = {
        name: np.tensordot(np.multiply(v, [1, -1, -1, -1]), gamma, 1) for name, v in VECTORS.items()
    }
    five = 1j * np.linalg.multi_dot(gamma)
    expected = sum(
        np.trace(np.linalg.multi_dot([five, *map(slash.get, x)])) for x in ("pqrtqp", "pqrt")
    )
    assert constant(dimreg.read_integrands(log)["F"], "minkowski") == pytest.approx(expected)


def test_e_with_a_loop_momentum():
    lines = "/((k^2 - 1) * ((k+p)^2 - 2))"
    found = dimreg.integrate("e_(k,q,r,t)" + lines, VECTORS, metric="minkowski")
    expected = dimreg.B1(6.75, 1, 2) * 1j * np.linalg.det([*VECTORS.values()])
    assert_series(found, expected.coefficients)


def test_a_failed_run_is_refused(form):
    log = form(HEAD + "Local F = m; Print;\n.sort\nid x = y; Print;")
    with pytest.raises(InputError, match="FORM has stopped with an error"):
        dimreg.read_integrands(log)


def test_the_last_of_several_values_is_taken_with_a_warning(form):
    log = form(HEAD + "Local F = m; Print;\n.sort\nid m = s; Print;")
    with pytest.warns(dimreg.InputWarning, match="'F' several values"):
        assert dimreg.read_integrands(log) == {"F": "s"}


@pytest.mark.parametrize("name", ["printed", "optimised"])
def test_a_file_that_is_cut_short_anywhere_is_refused(read, name):
    text = (DATA / "form" / f"{name}.out").read_text().rstrip()
    for length in range(0, len(text), 7):
        if "=" in text[:length]:
            with pytest.raises(InputError, match="cut short|neither a statement"):
                read(text[:length])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(read, encoding):
    path = DATA / "form" / "optimised.out"
    assert read(path.read_text().replace("\n", "\r\n"), "x", encoding) == dimreg.read_integrands(
        path
    )


def test_each_expression_takes_the_statements_that_it_needs(read):
    found = read("a = k^2; b = a + 2; a = 5; F = 1/b; c = a - 3; G = 1/(k^2 + c); H = c/b/2;")
    assert list(found) == ["F", "G", "H"]
    assert "5" not in found["F"]
    for result in dimreg.integrate(found).values():
        assert_series(result, TADPOLE)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("(* a (* nested *) = comment *)\n(k . k + 2)^(-1)\n", ["amp"]),
        ("a = 1/(2 + \n k . k)\n \nb = 2.`20./\n (4 + 2*SPD[k, k])\n", ["a", "b"]),
        ("f[1] = 1/(k . k + \\[Mu]); f[2] = (d + 2*\\[Epsilon])/4/(k^2 + 2);", ["f[1]", "f[2]"]),
        ("{1/(k^2 + 2),\n rat[1, k^2 + Sqrt[4]]}", ["1", "2"]),
        ('<|"++" -> 1/(k^2 + 2), b -> 1/(k^2 + 0.2*^1)|>', ["++", "b"]),
        ("amps = {1/(k^2 + 2), 1/(k^2 + 2)};", ["amps[1]", "amps[2]"]),
    ],
)
def test_mathematica(read, text, names):
    found = read(text, "amp.m")
    assert list(found) == names
    for result in dimreg.integrate(found, {"μ": 2}, mu=1).values():
        assert_series(result, TADPOLE)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("", "x.out", "no expression"),
        ("F = a; + b;", "x.out", "neither a statement"),
        ("FORM 4.3\nF = a;\nF += b;", "x.out", "line 3.*neither a statement"),
        ("F = a\nG = b;", "x.out", "line 1.*before this has ended"),
        ("w(1)=a; w(1)=2*w(1); w(2)=3*w(1);", "x.out", r"temporary w\(2\)"),
        ("a\n-b\n", "x.m", "nor the only value"),
        ("F = a (* b", "x.m", "never closed"),
    ],
)
def test_refusals(read, text, name, message):
    with pytest.raises(InputError, match=f"{name} cannot be read.*{message}"):
        read(text, name)


def test_a_text_of_many_megabytes(read):
    count = 120_000
    terms = "".join(f"\n       + {n}*den(k,m)*k.k^2*i_^4*m^2*s^-1" for n in range(count))
    found = dimreg.integrate(
        read(f"\n   F ={terms}\n      ;\n"), DEN | {"m": 1, "s": 2}, metric="minkowski"
    )
    assert len(terms) > 5e6
    assert_series(found["F"] / (math.comb(count, 2) / 2), {-1: 1, 0: 1})
