"""Job and point files as people save them."""

import json
import os
import random

import numpy as np
import pytest

import dimreg

pytestmark = pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")

JOB = {"integrand": "x/(k^2 + m2)", "threads": 1}
CLEAN = "m2,x\n100,1.5\n1234.5,-0.25\n"
TOML = """\
version = 1
integrand = "k.p/((k+p)^2 + m2)"  # µ
metric = "Euclidean"
threads = 1.0
[kinematics]
p.p = 2
[grid]
m2 = {start = 1, stop = 3.0D+00, count = 2}
"""
JSON = "// it's a tadpole\n" + json.dumps(
    {"integrand": "k.p/((k+p)^2 + m2)", "kinematics": {"p.p": 2}, "grid": {"m2": [1, 3]}}, indent=1
)


@pytest.fixture
def scan(tmp_path):
    def run(data, job=JOB, **options):
        """The data are the points, or the job if `job` is None."""
        path = tmp_path / "input"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        sources = {"job": job, "points": path} if job else {"job": path}
        return dimreg.scan(output=tmp_path / "out.csv", overwrite=True, **sources, **options).read()

    return run


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        CLEAN.strip(),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=;\nm2;x\n100;1,5\n1.234,5;-0,25\n",
        "m2;x;;\n;;;\n1,0E+02;1,500;;\n\n1\u00a0234,5;\u22120,25;;\n;;;\n",
        "m2;x\n100;1.500\n1234.5;-0.25\n",
        '"m2","x"\n"100","1,5"\n"1234,5","-0,25"\n',
        'm2,x\n100,1.5\n"1,234.5",-0.25\n',
        "Scan of m2, 3 März\n# x, in GeV\n\n".encode("cp1252") + CLEAN.encode(),
        "Values of m2 and x,\nx,1\n" + CLEAN,
        'm2,x\n# a 5" disk\n100,1.5\n#7,7\n"# one, two",\nm2,x\n1234.5,-0.25\n',
        "# m2 x\n 1.0D+02   0.15d1\n 1.2345D3  -2.5D-01\n",
        ",m2,x\n0,100,1.5\n1,1234.5,-0.25\n",
        "k,m2,x,k-factor\n0,100,1.5,1\n1,1234.5,-0.25,1\n",
        'x,m2,note\n1.5,100,"two\nlines"\n-0.25,1234.5\n',
    ],
)
def test_tables_as_they_are_saved(scan, data):
    r = scan(data)
    assert (r.inputs["m2"].tolist(), r.inputs["x"].tolist()) == ([100, 1234.5], [1.5, -0.25])
    np.testing.assert_allclose(r[-1], [-150, 308.625])


def test_one_column_with_decimal_commas_and_complex_cells(scan):
    r = scan("m2\n1,5\n2-0,5i\n(3e0 - 1e-1j)\n", kinematics={"x": 1})
    np.testing.assert_allclose(r[-1], [-1.5, -2 + 0.5j, -3 + 0.1j])


def test_the_decimal_mark_can_be_chosen(scan):
    assert scan("m2;x\n1.234;1\n", decimal="point").inputs["m2"] == 1.234
    assert scan("m2;x\n1.234;1\n", decimal="comma").inputs["m2"] == 1234


@pytest.mark.parametrize(
    "row",
    ["1,5,2", "1", ",1", "#N/A,1", "nan,1", "1e999,1", "01/02,1", "2024-01-02,1", "1_0,1", "10²,1"],
)
def test_a_bad_row_is_never_guessed_at(scan, row):
    r = scan(f"m2,x\n{row}\n2,1\n")
    assert r.failed.tolist() == [True, False] and r.reason[0].startswith("line 2")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("m2;x\n2;1.234\n", "line 2, column 2: '1.234' is 1.234 with a decimal point"),
        ("m2;x\n1,5;2\n1.234;1\n", "line 3, column 1"),
        ('m2,x\n"1,234",0.5\n', "line 2, column 1"),
        ("id,m2,x\n#1,2,3\n", "line 2, column 1: '#1' starts either"),
        ('n,m2,x\n"a,1,2\n"b",3,4\n', "line 2, character 1: a quote"),
        ("n,m2,x\né,1,2\n".encode("cp1252"), "line 2, column 1.*UTF-8"),
        ("m2,x,x\n1,2,3\n", "twice"),
        ("M2,x\n1,2\n", "'M2' is not the integrand's 'm2'"),
        ("m2 [GeV],x\n1,2\n", "is not the integrand's 'm2'"),
        ("m2,x,rtol\n1,2,3\n", "'rtol' is an option"),
        ("1,2\n3,4\n", "needs a header"),
        ("m2,x\n", "no points"),
        (b"PK\x03\x04\x00\x00", "save the table as CSV"),
    ],
)
def test_what_is_ambiguous_is_refused(scan, data, message):
    with pytest.raises(dimreg.InputError, match=message):
        scan(data, kinematics={"m2": 1})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", [TOML, JSON], ids=["toml", "json"])
def test_jobs_as_they_are_saved(scan, text, encoding):
    r = scan(text.replace("\n", "\r\n").encode(encoding), job=None)
    np.testing.assert_allclose(r[-1], [2, 6])  # the pole is p.p m2


def test_a_job_pasted_from_a_paper(scan):
    text = TOML.replace("p.p = 2", "p.p\u00a0= \u22120.5")
    np.testing.assert_allclose(scan(text, job=None)[-1], [-0.5, -1.5])
    with pytest.raises(dimreg.InputError, match="line 6.*save it as UTF-8"):
        scan(text.encode("cp1252", "ignore"), job=None)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "upgrade"),
        ("metric", "metrik", "did you mean 'metric'"),
        ("p.p = 2", "p.p = 2\norder = 1", "move it to the top"),
        ("p.p = 2", "p.p = 2\nm2 = [2, 1]", "is given a list"),
        ("p.p = 2", "p.p = 2,5", "line 6, column 8"),
        ("p.p = 2", 'p.p = 2\n"p.p" = 3', "twice"),
        ("[grid]", "[grid]\ny = [1]", "does not depend on 'y'"),
        ("count = 2", "step = 2", "start, stop, count"),
        ("count = 2", "count = 1e20", "at most"),
        ("start = 1", 'start = 0, spacing = "log"', "same sign"),
    ],
)
def test_bad_jobs(scan, old, new, message):
    with pytest.raises(dimreg.InputError, match=message):
        scan(TOML.replace(old, new), job=None)


def mutated(data, rng):
    pieces = [*(bytes([byte]) for byte in b"\0\xff\r\n\t ,;.\"#[]{}=-+019ejD\\'"), b"null", b"true"]
    pieces += [b"[]", b"{}", b"1e999", b"nan", b"\\ud800", b"\\u0000", b"\xef\xbb\xbf", b"m2", b"p"]
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice([rng.choice(pieces), data[other : other + rng.randrange(12)], b""])
        data[at : at + rng.choice([0, 1, 1, 2, 8])] = piece
    return bytes(data)


class Enough(Exception):
    pass


def stop_a_long_scan(done, total):
    if total > 20:
        raise Enough


@pytest.mark.parametrize("kind", ["points", "toml", "json", "csv", "jsonl"])
def test_a_mutated_file_is_read_or_refused(scan, tmp_path, kind):
    """DIMREG_FUZZ sets the number of files."""
    output = tmp_path / f"old.{kind}"
    points = {"m2": [1, "bad", 2 - 1j], "x": [1, 2, 3], "note": ["a", "=b", 'c,"d"']}
    seeds = {
        "points": [CLEAN.encode(), b'# a\nm2;x;n\n1,5;2-1i;"a;b"\n', CLEAN.encode("utf-16")],
        "toml": [TOML.encode()],
        "json": [JSON.encode()],
    }.get(kind) or [dimreg.scan(JOB, output, points=points).output.read_bytes()]
    uses = {
        "points": [scan],
        "toml": [lambda data: scan(data, job=None, progress=stop_a_long_scan)],
        "csv": [
            lambda _: dimreg.read_scan(output),
            lambda _: dimreg.scan(JOB, output, points=points),
        ],
    }[{"json": "toml", "jsonl": "csv"}.get(kind, kind)]
    rng = random.Random(1)
    refused = set()
    for _ in range(int(os.environ.get("DIMREG_FUZZ", 120))):
        data = mutated(rng.choice(seeds), rng)
        output.write_bytes(data)
        for use in uses:
            try:
                use(data)
                refused.add(False)
            except (dimreg.InputError, Enough):
                refused.add(True)
    assert refused == {False, True}
