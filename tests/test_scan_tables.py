"""Points as other programs write them, and columns that only look like kinematics."""

import gzip
import io
import json
import warnings

import numpy as np
import pandas as pd
import pytest

import dimreg
from dimreg._warnings import InputWarning
from dimreg.cli import main
from dimreg.scans.numbers import read_number

pytestmark = pytest.mark.filterwarnings("ignore::dimreg.ConvergenceWarning")

JOB = {"integrand": "x/(k^2 + m2)", "threads": 1}
POINTS = np.array([[100, 1.5], [1234.5, -0.25]])


@pytest.fixture
def scan(tmp_path):
    def run(points, job=JOB, **options):
        if isinstance(points, str | bytes):
            data, points = points, tmp_path / "input"
            points.write_bytes(data.encode() if isinstance(data, str) else data)
        options = {"overwrite": True} | options
        return dimreg.scan(job, tmp_path / "out.csv", points=points, **options).read()

    return run


def saved(save, array=POINTS, **options):
    file = io.BytesIO()
    save(file, array, **options)
    return file.getvalue()


def assert_points(r):
    assert (r.inputs["m2"].tolist(), r.inputs["x"].tolist()) == ([100, 1234.5], [1.5, -0.25])
    np.testing.assert_allclose(r[-1], [-150, 308.625])


@pytest.mark.parametrize(
    "data",
    [
        *(
            saved(np.savetxt, header=header, delimiter=delimiter, comments=comments)
            for header in ("m2 x", "m2, x", "m2\tx")
            for delimiter in " ,\t;"
            for comments in ("# ", "")
        ),
        *(
            f"{start}m2{mark}x\n100{mark}1.5\n{start}more\n1234.5{mark}-0.25\n"
            for start in ("! ", "%", "%% ", "# columns: ", "! Columns: ")
            for mark in " ,"
        ),
        '"m2" "x"\n"1" 100 1.5\n"2" 1234.5 -0.25\n',
        '"m2"\t"x"\t"n"\n"1"\t100\t1.5\t"a b"\n"2"\t1234.5\t-0.25\t"c"\n',
        "m2 x\nlight 100 1.5\nheavy 1234.5 -0.25\n",
        " m2 x\n0 100.0 1.5\n1 1234.5 -0.25\n",
        'm2,x # masses\n100,1.5 # a, "b\n1234.5,-0.25, ! c\n',
        "m2 x ! masses\n100 1.5 % 7 8\n1234.5 -0.25#c\n",
        "m2\t\tx\n100\t\t1.5\n1234.5000\t-0.25\n",
        "n\tm2\tx\na b\t\t100\t\t\t1.5\nc\t1234.5\t-0.25\n",
        "m2\t\tx\tn\n100\t7\t1.5\t\n1234.5\t8\t-0.25\t\n",
        "# m2 x\n100, 1.5\n1234.5, -0.25\n",
        "m2,x\n100,3/2\n2469/2,-1/4\n",
        gzip.compress(b"m2,x\n100,1.5\n1234.5,-0.25\n", mtime=0),
        saved(np.save, np.rec.fromarrays(POINTS.T, names="m2,x")),
    ],
    ids=lambda data: repr(data)[:30],
)
def test_tables_of_other_programs(scan, data):
    assert_points(scan(data))


@pytest.mark.parametrize("mark", [",", " ", "\t", ";"])
def test_complex_cells(scan, mark):
    cells = {"(0.5,-0.1)": 0.5 - 0.1j, "( 5.0D-01 , -1.0D-01 )": 0.5 - 0.1j, "(2,0)": 2}
    cells |= {"2 - I": 2 - 1j, "1.0 - 2.0im": 1 - 2j, "3/2 - (3*I)/4": 1.5 - 0.75j}
    cells |= {"2. - 0.5 I": 2 - 0.5j, "2-I*0.5": 2 - 0.5j, "(1,-100)": 1 - 100j}
    r = scan(f"m2{mark}x\n" + "".join(f"{cell}{mark}2\n" for cell in cells))
    assert r.inputs["m2"].tolist() == list(cells.values())
    np.testing.assert_allclose(r[-1], -2 * np.array(list(cells.values())))


@pytest.mark.parametrize("cell", ["1/2i", "1/0", "01/02", "1/2/24", "i", "im", "(1,2,3)", "2I*3"])
def test_what_is_no_number(cell):
    assert read_number(cell, ".") is None and read_number(cell, ",") is None


@pytest.mark.parametrize("row", ["1,5 %", "1,3!", "1,1.#INF", '1,"(1,234)"', "1 # 2", "1 2"])
def test_a_doubtful_row_fails_alone(scan, row):
    assert scan(f"m2,x\n{row}\n2,1\n").failed.tolist() == [True, False]


def test_cells_never_shift(scan):
    assert scan("m2,x,n\n2,5,7,#3\n2,1,a\n").failed.tolist() == [True, False]
    r = scan('"m2"\t"x"\n"1"\t100\t\n"2"\t200\t1\n')
    np.testing.assert_allclose(r[-1], [np.nan, -200])


def test_marks_in_labels_stay(scan):
    r = scan("% error,m2,x,note\n!a,1,2,run #3\n%b,1,2,5 % off\n")
    assert r.inputs["% error"].tolist() == ["!a", "%b"]
    assert r.inputs["note"].tolist() == ["run #3", "5 % off"]


@pytest.mark.parametrize("data", ['"m2"\n"1" 100\n"2" 200\n', " m2\n0 100\n1 200\n"])
def test_a_row_name_is_no_group_of_digits(scan, data):
    assert scan(data, kinematics={"x": 1}).inputs["m2"].tolist() == [100, 200]


@pytest.mark.parametrize(
    "data",
    [
        *(saved(np.savetxt, delimiter=mark) for mark in " ,\t"),
        "# a note\nmass;factor\n100;1,5\n1234,5;-0,25\n",
        "100 1,5\n1234,5 -0,25\n",
        saved(np.save),
        gzip.compress(saved(np.save, np.asfortranarray(POINTS)), mtime=0),
        POINTS,
    ],
    ids=lambda data: repr(data)[:20],
)
def test_naming_the_columns(scan, data):
    assert_points(scan(data, columns=["m2", "x"]))


@pytest.mark.parametrize(
    "data",
    [
        " 0.1000E+03 0.1500E+01\n0.12345E+04-0.2500E+00\n",
        "  100.00    1.50\n 1234.50-0.25\n",
    ],
)
@pytest.mark.parametrize("header", ["", "m2 x\n"])
def test_fields_of_fixed_width_that_touch(scan, header, data):
    columns = None if header else "m2,x"
    assert_points(scan(header + data, columns=columns))
    first, second = data.splitlines(keepends=True)
    r = scan(header + second + second + first, columns=columns)
    np.testing.assert_allclose(r[-1], [308.625, 308.625, -150])
    np.testing.assert_allclose(scan(header + second, columns=columns)[-1], [308.625])


@pytest.mark.parametrize(
    "row",
    [
        *("0.1000E+010.2000E+01", "1.5-2", "1.5-2.25", "0.1000-100-0.2000-100", "1.0_dp 2.0_dp"),
        *("*" * 22, "******** ********", "NaN NaN", "NaN-Infinity", "NA NA", "oops nan", "nan"),
        *("#N/A #N/A", "1e999 1e999", "1GeV 2GeV", "2024-01-02 01/02", "[1.0]", "? ?"),
    ],
)
def test_a_leading_row_that_cannot_be_read_fails(scan, row):
    r = scan(f"# a comment\n{row}\n{row}\n2 3\n", columns="m2,x")
    np.testing.assert_allclose(r[-1], [np.nan, np.nan, -6])
    assert r.reason[0].startswith("line 2")


@pytest.mark.parametrize("label", ["x", "m2", "!a", "%b"])
def test_a_leading_row_with_an_odd_label_stays(scan, label):
    np.testing.assert_allclose(scan(f"{label},1,2\nc,2,3\n", columns="n,m2,x")[-1], [-2, -6])


def test_other_rows_that_once_vanished(scan):
    assert scan("m2 x\n*** ***\nm2 x\n2 3\n").failed.tolist() == [True, False]
    assert scan("m2,x\n#N/A,\n2,3\n").failed.tolist() == [True, False]


@pytest.mark.parametrize(
    ("data", "columns"), [("a,b\nc,d\n2,3\n", "m2,x"), ("Some title\n1,2\nm2,x\n2,3\n", None)]
)
def test_skipped_titles_are_named(tmp_path, data, columns):
    (points := tmp_path / "points").write_text(data)
    with pytest.warns(InputWarning, match="line 2 of the points is skipped"):
        summary = dimreg.scan(JOB, tmp_path / "out.csv", points=points, columns=columns)
    assert summary.skipped == (1, 2) and "skipped as titles: 1, 2" in str(summary)


def test_a_scan_resumes_past_a_row_that_touched(scan, tmp_path):
    scan("m2 x\ntypo\n")
    output = tmp_path / "out.csv"
    output.write_text(output.read_text().replace("typo", "1.0-2.0"))
    r = scan("m2 x\n1.0-2.0\n2.0-3.0\n", overwrite=False)
    np.testing.assert_allclose(r[-1], [np.nan, 6])


def test_columns_in_a_job_and_a_command(tmp_path):
    (tmp_path / "points").write_text("m2 x\n1 100 1.5\n2 1234.5 -0.25\n")
    job, output = tmp_path / "job.json", tmp_path / "out.csv"
    for fields, words in [({"columns": ["", "m2", "x"]}, []), ({}, ["--columns", ",m2,x"])]:
        job.write_text(json.dumps(JOB | {"points": "points"} | fields))
        assert main(["scan", str(job), "-o", str(output), "--overwrite", *words]) == 0
        assert_points(dimreg.read_scan(output))


@pytest.mark.parametrize(
    ("data", "columns", "message"),
    [
        ("m2 x\n1 5 7\n2 6 8\n", None, "--columns ,m2,x or --columns m2,x,"),
        ("# m2 x\n1 5 7\n", None, "one cell more"),
        ("# m2,note\n1 234\n", None, "line 2 holds either"),
        ("x,m2\n1,2\n", "m2,x", "another order"),
        ("a\t\tm2\t\tb\nlong name\t1\t2\n", None, "line 2 holds either"),
        (saved(np.save), None, "no names"),
        (saved(np.save), "m2", "1 columns are named, but the points have 2"),
        (saved(np.save)[:-1], "m2,x", "cut short"),
        (saved(np.save, POINTS.astype(object)), "m2,x", "pickled"),
        (gzip.compress(b"m2,x\n1,2\n", mtime=0)[:-9], None, "damaged gzip"),
        ({"m2": [1]}, "m2", "not of a grid or a dict"),
    ],
    ids=lambda data: repr(data)[:20],
)
def test_what_is_open_is_refused(scan, data, columns, message):
    with pytest.raises(dimreg.InputError, match=message):
        scan(data, columns=columns, kinematics={"x": 1})


def test_a_data_frame(scan):
    class Frame:
        columns = ("m2", "x", "note")

        def __getitem__(self, name):
            return {"m2": [100, 1234.5], "x": ["3/2", "-0.25"], "note": ["007", "b"]}[name]

    assert_points(r := scan(Frame()))
    assert r.inputs["note"].tolist() == ["007", "b"]


def test_pandas(scan):
    frame = pd.DataFrame(POINTS, columns=["m2", "x"])
    for points in (frame, frame.set_index("m2"), frame.to_csv(sep=" ")):
        assert_points(scan(points))


def test_a_scan_resumes_past_rows_that_an_earlier_release_could_not_read(scan, tmp_path):
    scan("m2,x\ntypo,1\nremark\n")
    output = tmp_path / "out.csv"
    output.write_text(output.read_text().replace("typo", "3/2").replace("remark", "! note"))
    with pytest.raises(dimreg.InputError, match="different job"):
        scan("m2,x\n5/2,1\n! note\n4,1\n", overwrite=False)
    r = scan("m2,x\n3/2,1\n! note\n4,1\n", overwrite=False)
    np.testing.assert_allclose(r[-1], [np.nan, np.nan, -4])


def test_a_filled_gap_is_another_point(scan):
    scan("m2,x\n1,\n")
    with pytest.raises(dimreg.InputError, match="different job"):
        scan("m2,x\n1,2\n", overwrite=False)


BUBBLE = {"integrand": "1/((k^2 + m2) * ((k+p)^2 + m2))", "kinematics": {"p.p": 1}, "threads": 1}


@pytest.mark.parametrize("name", ["P^2", "p^2 [GeV^2]", "p² (GeV²)", "psq", "p2", "$p^{2}$/GeV"])
def test_a_label_that_looks_like_a_fixed_value(scan, name):
    with pytest.warns(InputWarning, match="only copied.*'p.p' in a column of exactly that name"):
        scan(f"m2,{name}\n1,2\n", BUBBLE)


def test_other_labels_give_no_warning(scan):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        scan("m2,point,phase [rad],p-value\n1,2,3,4\n", BUBBLE)
        scan("m2,p^2,P^2\n1,2,3\n", BUBBLE)
    assert not caught


def test_the_command_warns(tmp_path, capfd):
    (tmp_path / "job.json").write_text(json.dumps(BUBBLE | {"points": {"m2": [1], "P^2": [2]}}))
    assert main(["scan", str(tmp_path / "job.json")]) == 0
    assert "dimreg: warning: the column 'P^2'" in capfd.readouterr().err


@pytest.mark.parametrize("name", ["run name", "share [%]", "2nd", "a=b", "[GeV]", "deformation"])
def test_a_label_may_have_any_name(scan, name):
    assert scan(f"m2,{name}\n1,a\n", BUBBLE).inputs[name].tolist() == ["a"]


@pytest.mark.parametrize("name", ["Mu", "μ", "mu^2", "muR", "mu [GeV]"])
def test_a_label_that_looks_like_the_scale(scan, name):
    with pytest.warns(InputWarning, match="only copied.*'mu' in a column of exactly that name"):
        scan(f"m2,{name}\n1,2\n", BUBBLE)


def test_a_complex_scale_fails_alone(scan):
    r = scan("m2,x,mu\n1,1,2i\n1,1,2\n")
    assert "real" in r.reason[0] and r[0][1] == pytest.approx(-1 - np.log(4))


def test_an_array_with_damaged_text(scan):
    data = saved(np.save, np.array([(1, 1, "a")], [("m2", "f8"), ("x", "f8"), ("note", "U1")]))
    with pytest.raises(dimreg.InputError, match="'note' is damaged"):
        scan(data[:-4] + b"\xff" * 4)


def test_a_point_far_into_a_scan_may_look_minkowskian(scan):
    job = {"integrand": "1/(k^2 * (k+p)^2)", "threads": 1}
    points = {"p.p": [*range(1, 50), -1, -2]}
    with pytest.warns(InputWarning, match="p.p is negative") as caught:
        scan(points, job)
    assert [w.filename for w in caught if w.category is InputWarning] == [__file__]
    with warnings.catch_warnings(action="error", category=InputWarning):
        assert scan(points, job, metric="euclidean").shape == (51,)
        assert scan({"p.p": [1, 2], "mu": [1, 2]}, job).converged.all()


@pytest.mark.parametrize("key", ["max_seconds", "deformation"])
def test_a_key_named_after_an_option_that_only_steers(scan, key):
    with pytest.warns(InputWarning, match=f"'{key}' among the kinematics has no effect"):
        assert_points(scan({"m2": POINTS[:, 0], "x": POINTS[:, 1]}, kinematics={key: 1}))


@pytest.mark.parametrize("first", ["(1,-0.5),2 # a remark", "(1,-0.5),(2,0.0)", "1-0.5i,2! so"])
def test_the_first_point_without_a_header_is_no_title(scan, first):
    assert scan(f"{first}\n3,4\n", columns="m2,x").inputs["m2"].shape == (2,)
