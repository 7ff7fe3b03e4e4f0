"""Seeded fuzzing: whatever comes in is read, or refused with an InputError."""

import json
import math
import random
import warnings

import pytest

import dimreg
from dimreg import InputError, Result, _core

SEEDS = [
    "k.p/((k^2 + m2) * ((k+p)^2 + 1.5e0)^2)",
    "(d − 2)·k²/[(k + p)² + m2]³ + ε/√(k^2 + 1)",
    "exp(-k^2) * k[0]^2 / (k^2 + 1 - 0.1i)",
]
WORDS = [
    *"+-*/^.()[]{}@,0129 \n\0²⁻₁√·−λ𝑘\ud800",
    "**",
    "k",
    "p",
    "m2",
    "eps",
    "sqrt(",
    "log(",
    "1e308",
]
JSON_VALUES = [None, True, -1, 0, 0.5, 10**400, 1e308, math.nan, "", "nan", "\ud800", [], [[]], {}]


def mutated(text, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 0, 1, 4])
        text = text[:start] + rng.choice([*WORDS, "", text[start : start + 6]]) + text[end:]
    return text


def test_mutated_integrands():
    rng = random.Random(1)
    accepted = 0
    for _ in range(3000):
        text = mutated(rng.choice(SEEDS), rng)
        try:
            with warnings.catch_warnings(action="ignore", category=dimreg.ConvergenceWarning):
                result = dimreg.integrate(
                    text, {"p": [1, 0], "m2": 2}, rtol=1e-3, max_evaluations=10**4, threads=1
                )
        except InputError:
            continue
        accepted += 1
        assert not result.converged or math.isfinite(abs(result[0]) + result.error[0]), text
    assert accepted > 100


def arithmetic(rng, depth):
    if depth == 0:
        return f"{rng.uniform(1, 2):.3f}"
    a, b = arithmetic(rng, depth - 1), arithmetic(rng, rng.randrange(depth))
    return rng.choice(
        [f"{a}+{b}", f"{a}-{b}", f"{a}*{b}", f"{a}/{b}", f"-{a}", f"({a})", f"({a})**-2"]
    )


def test_precedence_is_that_of_python():
    rng = random.Random(2)
    for _ in range(1000):
        text = arithmetic(rng, 4)
        assert _core.constant(text) == pytest.approx(eval(text), rel=1e-7, abs=1e-12), text


def damage(data, rng):
    """Replaces or removes one value somewhere in the tree."""
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    if data[key] and isinstance(data[key], dict | list) and rng.random() < 0.8:
        damage(data[key], rng)
    elif rng.random() < 0.2:
        del data[key]
    else:
        data[key] = rng.choice(JSON_VALUES)


def test_damaged_results():
    rng = random.Random(3)
    result = dimreg.integrate("1/(k^2 + 1)", pieces=True)
    result.contours = tuple(c._replace(nodes=c.nodes[:2]) for c in result.contours)
    saved = result.to_json()
    accepted = 0
    for _ in range(2000):
        damage(data := json.loads(saved), rng)
        try:
            read = Result.from_json(json.dumps(data))
        except InputError:
            continue
        accepted += 1
        assert str(Result.from_json(read.to_json())) == str(read)
    assert 50 < accepted < 1000
