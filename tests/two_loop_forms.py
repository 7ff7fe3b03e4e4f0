"""Two-loop integrals that are products of Gamma functions, as functions of the dimension d.

The measure is the standard one, and the metric Euclidean.
"""

import numpy as np
from scipy.special import gamma, rgamma


def laurent(function, order, dim=4, radius=0.125):
    """{power: coefficient} of function(dim - 2 eps), from its values on a circle."""
    eps = radius * np.exp(2j * np.pi * (np.arange(128) + 0.5) / 128)
    values = function(dim - 2 * eps)
    return {k: complex(np.mean(values * eps**-k)) for k in range(-2, order + 1)}


def tadpole(d, m2, a=1):
    """1/(k^2 + m2)^a."""
    return gamma(a - d / 2) * rgamma(a) * m2 ** (d / 2 - a)


def bubble(d, p2, a=1, b=1):
    """1/((k^2)^a ((k+p)^2)^b)."""
    top = gamma(d / 2 - a) * gamma(d / 2 - b) * gamma(a + b - d / 2)
    return top * rgamma(a) * rgamma(b) * rgamma(d - a - b) * p2 ** (d / 2 - a - b)


def sunrise(d, p2, a=1, b=1, c=1):
    """1/((k^2)^a (q^2)^b ((k+q+p)^2)^c)."""
    return bubble(d, 1, a, b) * bubble(d, p2, a + b - d / 2, c)


def insertion(d, p2, a=1, b=1, c=1, e=1):
    """1/((q^2)^a ((k+q)^2)^b (k^2)^c ((k+p)^2)^e)."""
    return bubble(d, 1, a, b) * bubble(d, p2, a + b + c - d / 2, e)


def kite(d, p2):
    """1/(k^2 (k+p)^2 q^2 (q+p)^2 (k-q)^2), by the triangle rule."""
    return 2 / (d - 4) * (bubble(d, p2) * bubble(d, p2, 2, 1) - insertion(d, p2, 1, 1, 1, 2))


def vacuum_one_mass(d, m2, a=1, b=1, c=1):
    """1/((k^2 + m2)^a (q^2)^b ((k+q)^2)^c)."""
    n = b + c - d / 2
    radial = gamma(d / 2 - n) * gamma(a + n - d / 2) * rgamma(a) * rgamma(d / 2)
    return bubble(d, 1, b, c) * radial * m2 ** (d / 2 - a - n)


def vacuum_two_masses(d, m2, a=1, b=1, c=1):
    """1/((k^2 + m2)^a (q^2 + m2)^b ((k+q)^2)^c)."""
    top = gamma(d / 2 - c) * gamma(a + c - d / 2) * gamma(b + c - d / 2) * gamma(a + b + c - d)
    bottom = rgamma(a) * rgamma(b) * rgamma(d / 2) * rgamma(a + b + 2 * c - d)
    return top * bottom * m2 ** (d - a - b - c)


def sunrise_one_mass(d, p2, m2, a=1, b=1, c=1):
    """1/((k^2 + m2)^a (q^2)^b ((k+q+p)^2)^c), for |p2| < |m2|: a series 2F1 in -p2/m2."""
    n = b + c - d / 2
    term = total = np.ones_like(d)
    for j in range(400):
        term = term * (a + n - d / 2 + j) * (n + j) / ((d / 2 + j) * (j + 1)) * (-p2 / m2)
        total = total + term
    return vacuum_one_mass(d, m2, a, b, c) * total
