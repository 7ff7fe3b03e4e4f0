"""The top-quark loop of H → γγ, below and above the threshold s = 4 m².

The form factor A(τ), with τ = s / 4m², tends to 4/3 for a heavy quark. The loop has no pole in the
end, but its rational part comes from one: the numerator must be taken in d dimensions.
"""

import cmath

import dimreg

TOP = 172.5  # GeV
# The trace, contracted with a polarisation e that both photons share.
LOOP = "(4*(k.e)^2 + k^2 - m^2 + p1.p2) / ((k^2 - m^2) * ((k+p1)^2 - m^2) * ((k-p2)^2 - m^2))"


def form_factor(higgs: float, quark: float = TOP) -> dimreg.Result:
    energy = higgs / 2
    kinematics = {
        "p1": [energy, 0, 0, energy],
        "p2": [energy, 0, 0, -energy],
        "e": [0, 1, 0, 0],
        "m": quark,
    }
    return dimreg.integrate(LOOP, kinematics, metric="minkowski") * (-8 * quark**2 / higgs**2)


def closed_form(higgs: float, quark: float = TOP) -> complex:
    tau = higgs**2 / (4 * quark**2)
    f = cmath.asin(complex(tau**0.5, 0)) ** 2  # the upper side of the cut
    return 2 * (tau + (tau - 1) * f) / tau**2


if __name__ == "__main__":
    for mass in (125.2, 300.0, 345.0, 400.0, 1000.0):
        print(f"{mass:6} GeV  {form_factor(mass)[0]:.10f}  closed form {closed_form(mass):.10f}")
