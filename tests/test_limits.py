"""Input far past the limits is refused cheaply, and large input below them works."""

import math
import subprocess
import sys

import pytest

import dimreg
from reference import assert_series

CAPPED = """
import resource, dimreg
resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))
resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
for call in {calls!r}:
    try:
        print("accepted", eval(f"dimreg.integrate({{call}})")[0])
    except dimreg.InputError as error:
        print(str(error).splitlines()[0])
"""
REFUSED = {
    "'1/(k^2+1)', order=10**6": "order must lie between",
    "'9^9^9^9/(k^2+1)'": "overflows",
    "'(k^2+1)^9^9'": "past the limit",
    "'eps^1000000/(k^2+1)'": "past the limit",
    "'(k^2+1)*' * 10**5 + '1'": "past the limit",
    "'(' * 10**5 + 'k^2' + ')' * 10**5": "nested more than",
    "'-' * 10**5 + 'k^2'": "nested more than",
    "'1^' * 10**5 + '1'": "nested more than",
    "'√' * 10**5 + '1'": "nested more than",
    "'1+' * 51_000_000": "longer than",
    "'f(' * 10**5 + 'k' + ')' * 10**5, {'f(x)': 'x'}": "nested more than",
    "'a = k^2;' + 'a = f(a);' * 10**5, {'f(x)': '1 + x'}": "nested more than",
    "'f0(k^2)', {f'f{n}(x)': f'f{n+1}(x)' for n in range(10**4)}": "nested more than",
    "'f0(k^2)', {f'f{n}(x)': f'f{n+1}(x+1) * f{n+1}(x+2)' for n in range(99)}": "grow to more",
    "'f(k^2)', {'f(x)': 'g(x) + g(2*x)', 'g(x)': 'f(x+1)'}": "in a circle",
    "'a = k^2 + 1;' + 'a = a*a;' * 99": "past the limit",
    "'a = k^2;' + 'a = a*a + 1;' * 99 + 'a/(k^2 + 1)'": "rank",
    "'a = k;' + ''.join(f'a = a + a*(k^2 + {n});' for n in range(99)) + 'a^2'": "different factors",
    "'x', {'p0^2': 1} | {f'p{n}': f'p{n+1} + p{n+1}' for n in range(99)}": "unknown name",
    "'1' * 10**6": "range of double",
    "'1/' + '/'.join(f'(k^2+{n})' for n in range(10**4))": "different lines",
    "'exp(-k^2)/' + '/'.join(f'(k^2+{n})' for n in range(10**4))": "distinct denominators",
    "'1/(k^2+1)', {f'p{n}.p{n}': 1 for n in range(10**4)}": "external vectors",
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
def test_refusals_under_a_cap_on_memory_and_time():
    script = CAPPED.format(calls=list(REFUSED))
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for (call, message), line in zip(REFUSED.items(), done.stdout.splitlines(), strict=True):
        assert message in line, call


def test_deep_brackets_below_the_limit():
    assert_series(dimreg.integrate("(1*" * 390 + "1/(k^2 + 1)" + ")" * 390), {-1: -1, 0: -1})


@pytest.mark.parametrize("method", ["auto", "B"])
def test_numerator_with_thirty_thousand_terms(method):
    count = 30_000
    numerator = " + ".join(f"(k.p + {n / count}) * (k.p + 1)" for n in range(count))
    result = dimreg.integrate(f"({numerator})/(k^2 + 2)/{count}", {"p.p": 1}, method=method)
    mean, log = (1 - 1 / count) / 2, math.log(2)
    assert_series(result, {-1: 1 - 2 * mean, 0: 1.5 - log + 2 * mean * (log - 1)})
