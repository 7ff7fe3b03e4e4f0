"""Drives pySecDec (loop_package and disteval) on a reference case, in the current directory."""

import ast
import asyncio
import contextlib
import itertools
import operator
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

import pySecDec
import sympy
from pySecDec.integral_interface import DistevalLibrary

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


class Run(NamedTuple):
    preparation: float  # seconds to generate, compile and start the worker
    evaluation: float
    coefficients: dict[int, complex]  # in the standard convention


def _exact(x: float) -> Any:
    return sympy.Rational(repr(x))


class Integrand:
    """A numerator over lines, in pySecDec's metric (+,−,−,−).

    A vector is a column of coefficients, and a scalar product is a symbol in `products`. Real
    numbers are put in exactly, so that the sector decomposition sees what is on shell.
    """

    def __init__(self, text: str, arguments: dict[str, Any]) -> None:
        self.loops = arguments["loops"]
        self.sign = 1 if arguments["metric"] == "minkowski" else -1
        kinematics = arguments["kinematics"]
        self.parameters = {k: x for k, x in kinematics.items() if isinstance(x, complex)}
        self.numbers = {k: _exact(x) for k, x in kinematics.items() if k not in self.parameters}
        self.externals = sorted({v for k in kinematics if "." in k for v in k.split(".")})
        self.vectors = self.loops + self.externals
        self.products: dict[Any, tuple[str, str]] = {}
        self.numerator = sympy.Integer(1)
        self.lines: Counter[Any] = Counter()
        self._collect(ast.parse(text.replace("^", "**"), mode="eval").body, 1)

    def _product(self, a: str, b: str) -> Any:
        if a in self.externals and b in self.externals:
            return self.numbers.get(f"{a}.{b}", self.numbers.get(f"{b}.{a}"))
        symbol = sympy.Symbol("_".join(sorted((a, b))))
        self.products[symbol] = (a, b)
        return self.sign * symbol

    def _dot(self, u: Any, v: Any) -> Any:
        pairs = itertools.product(*(zip(self.vectors, w, strict=True) for w in (u, v)))
        return sum(x * y * self._product(a, b) for (a, x), (b, y) in pairs if x * y != 0)

    def _named(self, name: str) -> Any:
        if name in self.vectors:
            return sympy.Matrix([int(name == other) for other in self.vectors])
        return self.numbers.get(name, sympy.Symbol(name))

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(float() | int() as number):
                return _exact(number)
            case ast.Name(name):
                return self._named(name)
            case ast.Attribute(left, name):
                return self._dot(self._value(left), self._named(name))
            case ast.UnaryOp(op, operand):
                return _OPERATORS[type(op)](self._value(operand))
            case ast.BinOp(left, op, right):
                a, b = self._value(left), self._value(right)
                if isinstance(op, ast.Pow) and isinstance(a, sympy.Matrix):
                    return self._dot(a, a) ** (b / 2)
                return _OPERATORS[type(op)](a, b)
        raise ValueError(f"pySecDec takes polynomials over lines, not {ast.unparse(node)}")

    def _collect(self, node: ast.expr, power: int) -> None:
        match node:
            case ast.BinOp(left, ast.Mult() | ast.Div() as op, right):
                self._collect(left, power)
                self._collect(right, power if isinstance(op, ast.Mult) else -power)
            case ast.BinOp(left, ast.Pow(), ast.Constant(int(n))) if not self._value(
                left
            ).is_Matrix:
                self._collect(left, power * n)
            case _:
                factor = sympy.expand(self._value(node))
                if power < 0 and factor.free_symbols & self.products.keys():
                    self.lines[self.sign * factor] -= power
                else:
                    self.numerator *= factor**power

    def _with_indices(self) -> tuple[str, list[str]]:
        """The numerator with each scalar product written a(i)*b(i), and the indices."""
        terms, used = [], set()
        for powers, coefficient in sympy.Poly(self.numerator, *self.products).terms():
            pairs = Counter(dict(zip(self.products.values(), powers, strict=True))).elements()
            factors = [f"{a}(i{n})*{b}(i{n})" for n, (a, b) in enumerate(pairs)]
            used |= {f"i{n}" for n in range(len(factors))}
            terms.append("*".join([f"({coefficient})", *factors]))
        return " + ".join(terms), sorted(used)

    def generate(self, order: int) -> None:
        spelled = {s: sympy.Symbol(a) * sympy.Symbol(b) for s, (a, b) in self.products.items()}
        numerator, indices = self._with_indices()
        integral = pySecDec.LoopIntegralFromPropagators(
            propagators=[str(line.subs(spelled)) for line in self.lines],
            powerlist=list(self.lines.values()),
            loop_momenta=self.loops,
            external_momenta=self.externals,
            replacement_rules=[
                (key.replace(".", "*"), str(self.sign * x))
                for key, x in self.numbers.items()
                if "." in key
            ],
            numerator=numerator,
            Lorentz_indices=indices,
        )
        pySecDec.loop_package(
            "loop",
            integral,
            requested_orders=[order],
            additional_prefactor=self.sign ** self.lines.total(),
            complex_parameters=list(self.parameters),
            contour_deformation=self.sign == 1,
            processes=1,
        )


def _vector_flags() -> str:
    cpu = set(Path("/proc/cpuinfo").read_text().split())
    return "-mavx2 -mfma" if {"avx2", "fma"} <= cpu else ""


def run(text: str, arguments: dict[str, Any], rtol: float, timeout: float) -> Run:
    start = time.perf_counter()
    integrand = Integrand(text, arguments)
    with contextlib.redirect_stdout(None):
        integrand.generate(arguments["order"])
    make = ["make", "-s", "-C", "loop", "disteval", f"CXXFLAGS={_vector_flags()}"]
    subprocess.run(make, check=True, stdout=subprocess.DEVNULL)
    worker = [sys.executable, "-m", "pySecDecContrib", "pysecdec_cpuworker"]
    library = DistevalLibrary("loop/disteval/loop.json", workers=[worker], verbose=False)
    ready = time.perf_counter()
    answer = library(
        parameters=integrand.parameters, epsrel=rtol, epsabs=1e-14, timeout=timeout, format="raw"
    )
    evaluation = time.perf_counter() - ready
    for started in library.prepared[8].workers:  # closing the library would wait for queued jobs
        started.process.kill()
        asyncio.run(started.process.wait())
    (terms,) = answer["sums"].values()
    return Run(ready - start, evaluation, {power[0]: complex(*z) for power, z, _ in terms})
