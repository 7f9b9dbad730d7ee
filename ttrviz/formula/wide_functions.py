"""The elementary functions of wide numbers that follow from exp, log, sin and cos, in forms that do not cancel."""

import numpy as np

from ttrviz.core.arithmetic import WIDE, Array, floats


def tan(x: Array) -> Array:
    return np.sin(x) / np.cos(x)


def atan(x: Array) -> Array:
    """From the angle in doubles. The tangent of what that lacks is so small that it equals the rest."""
    start = WIDE.array(np.arctan(floats(x)))
    sine, cosine = np.sin(start), np.cos(start)
    rest = np.where(abs(x) <= 1, (x * cosine - sine) / (cosine + x * sine), (cosine - sine / x) / (cosine / x + sine))
    return start + rest


def asin(x: Array) -> Array:
    return atan(x / np.sqrt((1 - x) * (1 + x)))


def acos(x: Array) -> Array:
    return 2 * atan(np.sqrt((1 - x) / (1 + x)))


def sinh(x: Array) -> Array:
    growth = np.expm1(abs(x))
    return np.sign(x) * growth * (1 + 1 / (growth + 1)) / 2


def cosh(x: Array) -> Array:
    return (np.exp(x) + np.exp(-x)) / 2


def tanh(x: Array) -> Array:
    decay = np.expm1(-2 * abs(x))
    return -np.sign(x) * decay / (decay + 2)


def log1p(x: Array) -> Array:
    """The logarithm of the rounded sum 1 + x, scaled by how much of x that sum kept (Kahan's formula)."""
    total = 1 + x
    return np.where((total == 1) | (x == np.inf), x, np.log(total) * (x / (total - 1)))


def asinh(x: Array) -> Array:
    size = abs(x)
    return np.sign(x) * log1p(size + size / (1 / size + np.sqrt(1 + 1 / (size * size))))


def acosh(x: Array) -> Array:
    return log1p((x - 1) + np.sqrt(x - 1) * np.sqrt(x + 1))


def atanh(x: Array) -> Array:
    return np.sign(x) * log1p(2 * abs(x) / (1 - abs(x))) / 2
