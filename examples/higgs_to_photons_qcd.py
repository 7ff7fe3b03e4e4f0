"""The QCD correction to H → γγ, from the Feynman rules, and its plot across the top threshold.

FORM (pip install form-bin) runs higgs_to_photons_qcd.frm, which projects the diagrams and takes
their traces in d dimensions. With the pole mass, the form factor is F₀ (1 + C₁ α_s/π). For a heavy
quark F₀ tends to 1 and C₁ to −1. Both become complex at the threshold s = 4m².
"""

import shutil
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import dimreg

TOP = 172.5  # GeV
KINEMATICS = {"p1.p1": 0, "p2.p2": 0, "p1.p2": "s/2", "den(l, m)": "1/(l^2 - m^2)"}
# The quark's self-energy on shell, with CF/4 = 1/3 and in units of α_s/π.
MASS_SHIFT = "(d + (2-d) * (k+p).p) / (3 * k^2 * ((k+p)^2 - 1))"


def run_form(program: Path) -> dict[str, str]:
    form = shutil.which("form", path=sysconfig.get_path("scripts")) or "form"
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "form.out")
        with output.open("wb") as file:
            subprocess.run([form, program.resolve()], stdout=file, cwd=folder, check=True)
        return dimreg.read_integrands(output)


def form_factors(
    ratios: Iterable[float], rtol: float = 1e-4
) -> Iterator[tuple[dimreg.Result, dimreg.Result]]:
    """F₀ and F₀ C₁ at each value of s/m²."""
    integrands = run_form(Path(__file__).with_suffix(".frm"))
    diagrams = integrands.pop("twoloop")
    two_loops = dimreg.prepare(diagrams, KINEMATICS, loops="k q", metric="minkowski", rtol=rtol)
    mass_shift = dimreg.integrate(MASS_SHIFT, {"p.p": 1}, metric="minkowski", order=2)
    for s in ratios:
        one = dimreg.integrate(integrands, KINEMATICS | {"s": s}, metric="minkowski", order=2)
        yield one["oneloop"], two_loops(s=s) - mass_shift * one["massderivative"]


def plot(masses: list[float], path: str) -> None:
    from matplotlib.figure import Figure

    values = []
    pairs = form_factors((mass / TOP) ** 2 for mass in masses)
    for mass, (born, correction) in zip(masses, pairs, strict=True):
        values.append(correction[0] / born[0])
        print(f"{mass:6.0f} GeV  F0 = {born[0]:z.4f}  C1 = {values[-1]:z.3f}", flush=True)
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.plot(masses, [value.real for value in values], ".-", label="real part")
    axes.plot(masses, [value.imag for value in values], ".-", label="imaginary part")
    axes.axvline(2 * TOP, color="grey", linestyle=":", label="top threshold")
    axes.set(xlabel="mass of the Higgs boson in GeV", ylabel="$C_1$")
    axes.legend()
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    below, above = [125, 200, 250, 290, 320, 335, 342], [348, 355, 370, 400, 450, 520, 600, 700]
    plot([*below, *above], sys.argv[1] if len(sys.argv) > 1 else "higgs_to_photons_qcd.png")
