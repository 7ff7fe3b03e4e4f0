"""What a user's type checker sees. mypy checks this file; nothing runs it."""

from typing import assert_type

import dimreg

result = dimreg.integrate("1/(k^2 + m2)", {"m2": 2}, order=2, method="B")
assert_type(result, dimreg.Result)
assert_type(result[0], complex)
assert_type(result.error[0], float)
assert_type((2 * result - result / 3).convert("standard"), dimreg.Result)
assert_type(dimreg.method_a(lambda k: 1 / (k @ k + 1)), dimreg.Result)
assert_type(dimreg.method_b("1/(k^2 + 1)"), dimreg.Result)
assert_type(dimreg.vector(1, 0) @ dimreg.vector("p"), dimreg.Scalar)
assert_type(dimreg.integrate(["1/k^2", "1/(k^2 + 1)"]), list[dimreg.Result])
assert_type(dimreg.integrate(dimreg.read_integrands("amplitude.out")), dict[str, dimreg.Result])
assert_type(dimreg.integrate(2 * dimreg.Family(["k^2 + 1"])[2]), dimreg.Result)
dimreg.integrate("1/k^2", oder=2)  # type: ignore[call-overload]
dimreg.integrate("1/k^2", order="2")  # type: ignore[call-overload]
