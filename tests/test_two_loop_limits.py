"""Where Method B cannot meet the tolerance at two loops, it names the true cause."""

import pytest

import dimreg
import two_loop_forms as forms
from reference import assert_series


def test_rounding_with_three_directions_is_not_blamed_on_the_budget():
    text = "(k.a * k.b * k.c + 1e-14)/((k^2+1) * (q^2+1) * ((k+q)^2+1))^3"
    axes = {"a": [1, 0, 0], "b": [0, 1, 0], "c": [0, 0, 1]}
    with pytest.warns(dimreg.ConvergenceWarning, match="rounding limits"):
        result = dimreg.integrate(text, axes, loops="k,q", method="B", max_evaluations=5e7)
    assert "max_evaluations" not in result.reason


@pytest.mark.parametrize("gap2", [1e-16, 1e-32])
def test_close_light_lines_are_not_moved_by_the_frame(gap2):
    def form(d):
        hard = forms.vacuum_two_masses(d, 1, 1, 1, 2)
        return hard + forms.bubble(d, gap2) * forms.tadpole(d, 1, 2)

    text = "1/(((k+a)^2 + m) * ((k+b)^2 + m) * (q^2+1) * ((k+q+a)^2+1))"
    kinematics = {"(a-b)^2": gap2, "a.a": 1, "b.b": 1, "m": 1e-12 * gap2}
    try:
        result = dimreg.integrate(
            text, kinematics, loops="k,q", method="B", convention="standard", rtol=1e-5
        )
    except dimreg.UnsupportedError as refusal:
        assert gap2 < 1e-24 and "lost in rounding" in str(refusal)
    else:
        assert_series(result, forms.laurent(form, 0, radius=0.03), 1e-5)
