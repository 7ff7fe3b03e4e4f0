"""The scalar one-loop functions and the Passarino-Veltman coefficients.

Names, argument order and signs are those of LoopTools. Every argument is a square in the
Minkowski metric: `p1` is p₁², `p1p2` is (p₁ + p₂)² and `m1` is m₁². Each function returns a Laurent
series; `convention="rgamma"` normalises it as LoopTools and QCDLoop do.
"""

from collections.abc import Sequence
from typing import Unpack

from . import _checks, _core
from ._arguments import Keywords, make_options
from ._core import InputError
from .api import warn_if_missed
from .result import Result, from_core


def _run(ids: Sequence[str], arguments: Sequence[object], keywords: Keywords) -> list[Result]:
    if unknown := keywords.keys() - Keywords.__optional_keys__:
        known = ", ".join(Keywords.__annotations__)
        raise InputError(f"unknown option {min(unknown)!r}: the options are {known}")
    numbers = [_checks.number(value, f"argument {i}") for i, value in enumerate(arguments, 1)]
    fields = _core.coefficients(ids, numbers, make_options(**keywords))
    results = [from_core(one) for one in fields]
    warn_if_missed(results, stacklevel=4)
    return results


def _one(name: str, arguments: Sequence[object], keywords: Keywords) -> Result:
    return _run([name], arguments, keywords)[0]


def _own(name: object, letter: str) -> str:
    """The id of a coefficient of one function. Bare indices will do."""
    text = _checks.text(name, "the id of a coefficient")
    if text.isdigit():
        return letter + text
    if text.lower().replace("db", "b")[:1] != letter:
        raise InputError(f"{letter.upper()}0i takes an id like '{letter * 2}00', not {text!r}")
    return text


def _all(
    lines: int, arguments: Sequence[object], rank: object, keywords: Keywords
) -> dict[str, Result]:
    ids = _core.coefficient_ids(lines, _checks.integer(rank, "rank"))
    if lines == 2:
        ids += ["d" + name for name in ids]
    return dict(zip(ids, _run(ids, arguments, keywords), strict=True))


def A0(m: complex, **keywords: Unpack[Keywords]) -> Result:
    """The scalar tadpole."""
    return _one("aa0", [m], keywords)


def B0(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The scalar bubble."""
    return _one("bb0", [p, m1, m2], keywords)


def C0(
    p1: complex,
    p2: complex,
    p1p2: complex,
    m1: complex,
    m2: complex,
    m3: complex,
    **keywords: Unpack[Keywords],
) -> Result:
    """The scalar triangle."""
    return _one("cc0", [p1, p2, p1p2, m1, m2, m3], keywords)


def D0(
    p1: complex,
    p2: complex,
    p3: complex,
    p4: complex,
    p1p2: complex,
    p2p3: complex,
    m1: complex,
    m2: complex,
    m3: complex,
    m4: complex,
    **keywords: Unpack[Keywords],
) -> Result:
    """The scalar box."""
    return _one("dd0", [p1, p2, p3, p4, p1p2, p2p3, m1, m2, m3, m4], keywords)


def E0(
    p1: complex,
    p2: complex,
    p3: complex,
    p4: complex,
    p5: complex,
    p1p2: complex,
    p2p3: complex,
    p3p4: complex,
    p4p5: complex,
    p5p1: complex,
    m1: complex,
    m2: complex,
    m3: complex,
    m4: complex,
    m5: complex,
    **keywords: Unpack[Keywords],
) -> Result:
    """The scalar pentagon."""
    return _one(
        "ee0", [p1, p2, p3, p4, p5, p1p2, p2p3, p3p4, p4p5, p5p1, m1, m2, m3, m4, m5], keywords
    )


def DB0(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The derivative of `B0` by p."""
    return _one("dbb0", [p, m1, m2], keywords)


def A00(m: complex, **keywords: Unpack[Keywords]) -> Result:
    """The coefficient of g^μν in the tadpole."""
    return _one("aa00", [m], keywords)


def B1(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The coefficient of p^μ in the bubble."""
    return _one("bb1", [p, m1, m2], keywords)


def B00(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The coefficient of g^μν in the bubble."""
    return _one("bb00", [p, m1, m2], keywords)


def B11(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The coefficient of p^μ p^ν in the bubble."""
    return _one("bb11", [p, m1, m2], keywords)


def B001(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The coefficient of g^μν p^ρ and its permutations in the bubble."""
    return _one("bb001", [p, m1, m2], keywords)


def B111(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The coefficient of p^μ p^ν p^ρ in the bubble."""
    return _one("bb111", [p, m1, m2], keywords)


def DB1(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The derivative of `B1` by p."""
    return _one("dbb1", [p, m1, m2], keywords)


def DB00(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The derivative of `B00` by p."""
    return _one("dbb00", [p, m1, m2], keywords)


def DB11(p: complex, m1: complex, m2: complex, **keywords: Unpack[Keywords]) -> Result:
    """The derivative of `B11` by p."""
    return _one("dbb11", [p, m1, m2], keywords)


def A0i(id: str, *arguments: complex, **keywords: Unpack[Keywords]) -> Result:
    """One coefficient, such as "aa00", at the arguments of `A0`."""
    return _one(_own(id, "a"), arguments, keywords)


def B0i(id: str, *arguments: complex, **keywords: Unpack[Keywords]) -> Result:
    """One coefficient, such as "bb1" or "dbb00", at the arguments of `B0`."""
    return _one(_own(id, "b"), arguments, keywords)


def C0i(id: str, *arguments: complex, **keywords: Unpack[Keywords]) -> Result:
    """One coefficient, such as "cc001", at the arguments of `C0`."""
    return _one(_own(id, "c"), arguments, keywords)


def D0i(id: str, *arguments: complex, **keywords: Unpack[Keywords]) -> Result:
    """One coefficient, such as "dd123", at the arguments of `D0`."""
    return _one(_own(id, "d"), arguments, keywords)


def E0i(id: str, *arguments: complex, **keywords: Unpack[Keywords]) -> Result:
    """One coefficient, such as "ee0012", at the arguments of `E0`."""
    return _one(_own(id, "e"), arguments, keywords)


def Aget(*arguments: complex, rank: int = 4, **keywords: Unpack[Keywords]) -> dict[str, Result]:
    """Every coefficient up to `rank` by id, at the arguments of `A0`."""
    return _all(1, arguments, rank, keywords)


def Bget(*arguments: complex, rank: int = 4, **keywords: Unpack[Keywords]) -> dict[str, Result]:
    """Every coefficient up to `rank`, and its derivative, by id, at the arguments of `B0`."""
    return _all(2, arguments, rank, keywords)


def Cget(*arguments: complex, rank: int = 4, **keywords: Unpack[Keywords]) -> dict[str, Result]:
    """Every coefficient up to `rank` by id, at the arguments of `C0`."""
    return _all(3, arguments, rank, keywords)


def Dget(*arguments: complex, rank: int = 4, **keywords: Unpack[Keywords]) -> dict[str, Result]:
    """Every coefficient up to `rank` by id, at the arguments of `D0`."""
    return _all(4, arguments, rank, keywords)


def Eget(*arguments: complex, rank: int = 4, **keywords: Unpack[Keywords]) -> dict[str, Result]:
    """Every coefficient up to `rank` by id, at the arguments of `E0`."""
    return _all(5, arguments, rank, keywords)
