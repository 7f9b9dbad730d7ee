"""Evaluating orthonormal polynomials and their sums from the recurrence, in the units of its frame."""

import numpy as np

from ttrviz.core.arithmetic import Array


def scaled_values(a: Array, b: Array, y: Array, derivative: int = 0) -> tuple[Array, Array]:
    """p_0 .. p_{n-1}, or a derivative of them, at y: as mantissas and powers of two, which cannot overflow."""
    mantissas, powers = np.zeros((len(a), len(y)), y.dtype), np.zeros((len(a), len(y)), np.int32)
    if derivative >= len(a):
        return mantissas, powers
    current = np.zeros((derivative + 1, len(y)), y.dtype)
    previous, power = current.copy(), np.zeros(len(y), np.int32)
    current[0] = 1 / b[0]
    orders = np.arange(1, derivative + 1)[:, None]
    for k in range(len(a)):
        mantissas[k], powers[k] = current[-1], power
        if k + 1 < len(a):
            following = (y - a[k]) * current - b[k] * previous
            following[1:] += orders * current[:-1]
            following /= b[k + 1]
            shift = np.frexp(np.maximum(abs(following), abs(current)).max(axis=0))[1]
            previous, current, power = np.ldexp(current, -shift), np.ldexp(following, -shift), power + shift
    return mantissas, powers


def log_kernel(a: Array, b: Array, y: Array) -> Array:
    """The logarithm of p_0^2 + ... + p_{n-1}^2."""
    mantissas, powers = scaled_values(a, b, y)
    top = powers.max(axis=0)
    return np.log((np.ldexp(mantissas, powers - top) ** 2).sum(axis=0)) + top * np.log(y.dtype.type(4))


def clenshaw(a: Array, b: Array, coefficients: Array, y: Array) -> Array:
    """The sum of c_k p_k(y), from the top down, without forming the polynomials."""
    near, far = np.zeros_like(y), np.zeros_like(y)
    for k in range(len(coefficients) - 1, -1, -1):
        following = b[k + 1] if k + 1 < len(b) else 0
        near, far = (coefficients[k] + (y - a[k]) * near - following * far) / b[k], near
    return near
