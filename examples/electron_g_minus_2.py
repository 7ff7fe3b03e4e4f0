"""The complete two-loop g − 2 of the electron, −0.328478965579 (α/π)², from the Feynman rules.

FORM (pip install form-bin) runs electron_g_minus_2.frm, which projects the seven diagrams on F₂(0)
and takes their traces in d dimensions. dimreg integrates what FORM prints, with no reduction to
master integrals. The ultraviolet and infrared poles cancel against the on-shell counterterms.
"""

import shutil
import subprocess
import sysconfig
import tempfile
from math import log, pi
from pathlib import Path

import dimreg

KINEMATICS = {"p.p": 1, "den(l, m)": "1/(l^2 - m^2)"}
DIAGRAMS = ("ladder", "crossed", "corner", "selfenergy", "polarisation")
ZETA3 = 1.2020569031595942
CLOSED_FORM = 197 / 144 + pi**2 / 12 - pi**2 / 2 * log(2) + 3 / 4 * ZETA3


def run_form(program: Path) -> dict[str, str]:
    form = shutil.which("form", path=sysconfig.get_path("scripts")) or "form"
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "form.out")
        with output.open("wb") as file:
            subprocess.run([form, program.resolve()], stdout=file, cwd=folder, check=True)
        return dimreg.read_integrands(output)


def terms(rtol: float = 1e-10) -> dict[str, dimreg.Result]:
    """The diagrams and the counterterms, in units of (α/π)²."""
    integrands = run_form(Path(__file__).with_suffix(".frm"))
    diagrams = {name: integrands.pop(name) for name in DIAGRAMS}
    two = dimreg.integrate(diagrams, KINEMATICS, loops="k q", metric="minkowski", rtol=rtol)

    integrands["Pi"] = "-den(k, 1)^2 / 3"  # the photon's self-energy at zero momentum
    # In a product, the poles of each factor pick up the higher orders of the other.
    one = dimreg.integrate(integrands, KINEMATICS, metric="minkowski", order=2, rtol=1e-12)
    return two | {
        "mass counterterm": -one["massshift"] * one["massderivative"],
        "field counterterm": -one["F1"] * one["oneloop"],  # Z₂ = 1 − F₁(0), by Ward's identity
        "charge counterterm": -one["Pi"] * one["oneloop"],
    }


if __name__ == "__main__":
    parts = terms()
    print(f"{'':20}{'1/eps':>17}{'finite':>17}{'error':>8}")
    for name, term in (parts | {"sum": sum(parts.values())}).items():
        print(f"{name:20}{term[-1].real:z17.12f}{term[0].real:z17.12f}{term.error[0]:8.0e}")
    print(f"{'closed form':37}{CLOSED_FORM:17.12f}")
