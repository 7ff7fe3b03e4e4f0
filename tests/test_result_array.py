import json
import operator
import pickle

import numpy as np
import pandas as pd
import pytest

import dimreg
from dimreg import InputError, ResultArray

M2 = np.array([1.0, 2.0, 5.0])
TADPOLES = dimreg.A0(M2, order=1)
FINITE = M2 * (1 - np.log(M2))


def with_a_bad_point():
    with pytest.warns(dimreg.ConvergenceWarning):
        return dimreg.A0(np.array([[2, np.nan], [1 - 1j, 3]]))


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
@pytest.mark.parametrize(
    "kind", [pd.Series, pd.Index, pd.array, np.ma.array, lambda x: pd.DataFrame([x, x])]
)
def test_the_arrays_of_other_libraries_combine_point_by_point(kind, operation):
    numbers = kind([10.0, 100.0, 0.5])
    plain = np.asarray(numbers)
    for found, wanted in (
        (operation(numbers, TADPOLES), operation(plain, TADPOLES)),
        (operation(TADPOLES, numbers), operation(TADPOLES, plain)),
    ):
        assert type(found) is ResultArray
        np.testing.assert_array_equal(found.values, wanted.values)


def test_a_series_of_pandas_times_tadpoles():
    np.testing.assert_allclose((pd.Series([10.0, 100]) * dimreg.A0([1.0, 2]))[-1], [10, 200])


def test_arithmetic_broadcasts():
    np.testing.assert_allclose((TADPOLES / M2)[0], 1 - np.log(M2))
    np.testing.assert_allclose((M2[:, None] * TADPOLES)[-1], np.outer(M2, M2))
    np.testing.assert_allclose((1 - TADPOLES)[0], 1 - FINITE, atol=1e-14)
    np.testing.assert_allclose((dimreg.A0(1) - TADPOLES)[-1], 1 - M2, atol=1e-14)
    np.testing.assert_allclose((1 / TADPOLES)[1], 1 / M2)
    square = TADPOLES * TADPOLES
    assert (square.order, square.loops) == (0, 2)
    np.testing.assert_allclose(square[-1], 2 * M2 * FINITE)
    np.testing.assert_array_equal((TADPOLES + TADPOLES).errors, 2 * TADPOLES.errors)
    np.testing.assert_allclose((1 / (dimreg.d - 3) * TADPOLES)[0], FINITE + 2 * M2)
    np.testing.assert_allclose((1j * TADPOLES).conjugate().imag[0], -FINITE)


def test_convert_and_evaluate():
    moved = TADPOLES.convert("standard", mu=3)
    assert (moved.convention, moved.mu) == ("standard", 3)
    np.testing.assert_allclose(moved[0], M2 * (1 - np.euler_gamma - np.log(M2 / 9)))
    np.testing.assert_allclose(dimreg.A0(M2).evaluate(0.5), 2 * M2 + FINITE)
    with pytest.raises(InputError, match="differ in convention"):
        moved + TADPOLES
    with pytest.raises(InputError, match="broadcast"):
        TADPOLES * [1, 2]
    with pytest.raises(TypeError):
        TADPOLES * "2"


def test_bad_points_stay_bad_and_spare_the_others():
    r = with_a_bad_point() / np.array([[1, 1], [1, 0]])
    assert r.failed.tolist() == [[False, True], [False, True]]
    assert r[-1][0, 0] == pytest.approx(2) and np.isnan(r[-1][:, 1]).all()
    assert "zero" in r.reason[1, 1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_saving_keeps_everything(tmp_path, encoding):
    r, path = with_a_bad_point(), tmp_path / "r.json"
    r.save(path)
    path.write_text(path.read_text("utf-8"), encoding)
    np.testing.assert_equal(vars(ResultArray.load(path)), vars(r))
    with pytest.raises(InputError, match="ResultArray.load"):
        dimreg.Result.load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"version": 3}, "upgrade"), ({"shape": [4]}, "3 items"), ({"order": 5}, "powers")],
)
def test_damaged_files_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        ResultArray.from_json(json.dumps(json.loads(TADPOLES.to_json()) | change))


def test_a_notebook_shows_the_ends_of_an_array():
    html = dimreg.A0(np.arange(1.0, 101))._repr_html_()
    assert html.count("<tr>") == 12 and "<td>99</td><td>100" in html
    assert "FAILED" in with_a_bad_point()._repr_html_()


def test_cget_is_a_dict_that_prints_as_a_table():
    c = dimreg.Cget(0, 0, 0, 1, 1, 1, rank=2)
    head, *rows = (line.split() for line in str(pickle.loads(pickle.dumps(c))).splitlines())
    assert isinstance(c, dict) and head == ["id", "eps^-1", "eps^0", "error"]
    table = {row[0]: [float(x) for x in row[1:3]] for row in rows[: len(c)]}
    assert table["cc0"] == pytest.approx([0, -1 / 2])
    assert table["cc00"] == pytest.approx([1 / 4, 0])
    assert c._repr_html_().count("<tr>") == len(c) + 1
    assert "shape (3,)" in str(dimreg.Aget(M2))


def test_points_with_scales_of_their_own():
    r = dimreg.prepare("1/(k^2 + 1)")(mu=[1, 2])
    assert "mu varies" in r._repr_html_()
    total = r + r.at(1)
    assert "differ in mu" in total.reason[0] and total[0][1] == 2 * r[0][1]
    with pytest.raises(dimreg.InputError, match="mu must be a number"):
        r.convert(mu="2")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"shape": [1]', f'"shape": {[1] * 70}', "no array of results has the shape"),
        ('"method": ["flow"]', '"method": [""]', "has failed"),
    ],
)
def test_an_array_that_cannot_be(old, new, message):
    with pytest.raises(dimreg.InputError, match=message):
        dimreg.ResultArray.from_json(dimreg.A0([1]).to_json().replace(old, new))
