import numpy as np
import pytest

import dimreg
from dimreg.cli import main

pyplot = pytest.importorskip("matplotlib.pyplot")
pyplot.switch_backend("agg")

TADPOLE = {"integrand": "x/(k^2 + m2)"}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def lines(axes):
    return {line.get_label(): line for line in axes.lines}


def test_a_grid_gives_a_curve_for_each_setting(tmp_path):
    grid = {"x": [1, 2j], "m2": [3, 1, 2]}
    r = dimreg.scan(TADPOLE, tmp_path / "out.csv", grid=grid).read()
    pole, errors, finite, _ = dimreg.plot_scan(tmp_path / "out.csv").axes
    assert "{-1}" in pole.get_title() and "{0}" in finite.get_title()
    assert errors.get_xlabel() == "m2"
    np.testing.assert_allclose(lines(pole)["Re, x = 1"].get_xydata(), [[1, -1], [2, -2], [3, -3]])
    np.testing.assert_allclose(lines(pole)["Im, x = 0+2j"].get_ydata(), [-2, -4, -6])
    np.testing.assert_array_equal(errors.lines[0].get_ydata(), r.error[-1][[1, 2, 0]])


def test_scattered_points_are_not_joined_and_bad_ones_are_marked(tmp_path):
    points = {"m2": [3, 1, 2, 4], "x": [1, 5, 2, "bad"], "$a^$": [7, 8, 9, 6]}
    with pytest.warns(dimreg.ConvergenceWarning):
        r = dimreg.scan(TADPOLE, tmp_path / "out.csv", points=points).read()
    drawn = lines(dimreg.plot_scan(r, "m2", powers=[0]).axes[0])
    assert drawn["Re"].get_linestyle() == "None"
    assert drawn["failed"].get_xdata().tolist() == [4]
    command = ["plot", str(tmp_path / "out.csv"), "-o", str(tmp_path / "out.png")]
    assert main([*command, "-x", "$a^$", "--powers", "-1", "--log"]) == 0
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    assert main([*command, "-x", "y"]) == 2


def test_the_results_of_a_prepared_integral():
    m2 = np.linspace(1, 2, 50)
    figure = dimreg.plot_scan(dimreg.prepare("1/(k^2 + m2)")(m2=m2), m2, powers=[-1])
    np.testing.assert_allclose(lines(figure.axes[0])["Re"].get_xydata(), np.c_[m2, -m2])


@pytest.mark.parametrize("log", [False, True])
def test_the_contour_shows_its_nodes_clear_of_the_singularities(log):
    r = dimreg.method_b("1/((k^2 + 1) * (k^2 + 4))", pieces=True)
    (axes,) = dimreg.plot_contour(r, log=log).axes
    drawn = lines(axes)["sample points"].get_xydata() @ [1, 1j]
    np.testing.assert_allclose(np.angle(drawn), np.angle(r.contours[0].nodes), atol=1e-12)
    ring = abs(axes.patches[0].get_xy() @ [1, 1j])
    off_axis = abs(drawn[drawn.imag != 0])
    assert off_axis.size and ((off_axis < ring.min()) | (off_axis > ring.max())).all()
    if not log:  # the poles are at i and 2i
        np.testing.assert_allclose([ring.min(), ring.max()], [1, 2], rtol=0.1)


def test_a_result_without_a_contour():
    with pytest.raises(dimreg.InputError, match="pieces=True"):
        dimreg.plot_contour(dimreg.integrate("1/(k^2 + 1)"))


def test_a_plane_gives_heat_maps(tmp_path):
    x, m2 = np.arange(1.0, 12), np.arange(1.0, 13)
    dimreg.scan(TADPOLE, tmp_path / "out.csv", grid={"m2": m2, "x": x})
    array = dimreg.prepare(TADPOLE["integrand"])(x=x[:, None], m2=m2)
    for results, label in ((array, "first index"), (tmp_path / "out.csv", "x")):
        axes = dimreg.plot_scan(results, powers=[-1]).axes[0]
        assert axes.get_ylabel() == label
        np.testing.assert_allclose(axes.collections[0].get_array(), -np.outer(x, m2))
    axes = dimreg.plot_scan(tmp_path / "out.csv", y="m2", powers=[-1]).axes[0]
    np.testing.assert_allclose(axes.collections[0].get_array(), -np.outer(m2, x))


@pytest.mark.parametrize(
    ("low", "high", "log"), [(1e4, 1.6e5, False), (29756.1, 29756.9, False), (2e4, 9e4, True)]
)
def test_tick_labels_keep_apart(low, high, log):
    m2 = np.linspace(low, high, 5)
    figure = dimreg.plot_scan(dimreg.A0(m2, order=1), m2, log=log)
    figure.draw_without_rendering()
    axes = figure.axes[1]
    left, right = axes.get_xlim()
    labels = axes.get_xticklabels(which="both")
    shown = [x for x in labels if x.get_text() and left <= x.get_position()[0] <= right]
    spans = sorted(tuple(label.get_window_extent().intervalx) for label in shown)
    assert len(spans) >= 2 and (np.diff(np.ravel(spans)) > 0).all()
    heights = [x.get_window_extent().intervaly for x in axes.get_yticklabels(which="both")]
    assert len(heights) >= 2 and (np.diff(np.ravel(heights)) > 0).all()
