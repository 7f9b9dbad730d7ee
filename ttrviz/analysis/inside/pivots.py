"""Inside HD, aPC and MC: the number from which each b_k is taken, and the digits that cancelled in it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import gmpy2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ttrviz.analysis.diagnosing.reruns import run_again
from ttrviz.core.arithmetic import Arithmetic, Array, Number, arithmetic_of, finite, floats, wider_than
from ttrviz.core.jacobi.matrix import Frame, JacobiMatrix
from ttrviz.core.watching import Recorder, Variables
from ttrviz.solve.named.modified_moments import basis_coefficients
from ttrviz.solve.named.registry import METHODS
from ttrviz.solve.solution import Problem, Rerun


class Sum(NamedTuple):
    """A sum as a method computed it, and the size of its largest term."""

    value: Number
    largest_term: Number


# Takes the step, and the variables after it and after the step before.
SumReader = Callable[[int, Variables, Variables], Sum]


class Log10Sizes(NamedTuple):
    found: Array
    exact: Array
    largest_term: Array


@dataclass(frozen=True, eq=False)
class Pivots:
    """One entry for each step, with that of a breakdown. The pivots are gmpy2 numbers, for their range.

    `cancelled` and `right` count decimal digits: those by which the largest term exceeds the pivot, and those in
    which the pivot agrees with the exact one.
    """

    found: Array
    exact: Array
    log10_sizes: Log10Sizes
    cancelled: Array
    right: Array

    def __len__(self) -> int:
        return len(self.found)


def hankel_pivots(problem: Problem, truth: JacobiMatrix) -> Pivots:
    """The diagonal of the eliminated Hankel matrix."""

    def read(k: int, now: Variables, earlier: Variables) -> Sum:
        U = now["U"]
        return Sum(U[k, k], abs(np.r_[now["m"][2 * k], U[:k, k] / U.diagonal()[:k] * U[:k, k]]).max())

    return _pivots(_sums("hd", read, problem), truth, problem.bits)


def apc_norms(problem: Problem, truth: JacobiMatrix) -> Pivots:
    """The squared norms c^T H c, which in exact arithmetic are HD's pivots."""

    def read(k: int, now: Variables, earlier: Variables) -> Sum:
        c, H = abs(now["c"]), sliding_window_view(abs(now["m"][: 2 * k + 1]), k + 1)
        return Sum(now["norm_squared"], ((H * c).max(axis=1) * c).max())

    return _pivots(_sums("apc", read, problem), truth, problem.bits)


def mixed_moments(problem: Problem, truth: JacobiMatrix) -> Pivots:
    """sigma_{k,k}, which is the pivot times the leading coefficient of q_k."""

    def read(k: int, now: Variables, earlier: Variables) -> Sum:
        m, c, d = (now[name] for name in "mcd")
        if k == 0:
            return Sum(m[0], abs(m[0]))
        a, b, sigma, before = (earlier[name] for name in ("a", "b", "sigma", "before"))
        terms = d[k] * sigma[k - 1], (c[k] - a) * sigma[k], d[k + 1] * sigma[k + 1], b * b * before[k]
        return Sum(now["following"][k], max(map(abs, terms)))

    return _pivots(_sums("mc", read, problem), truth, problem.bits, basis_b=basis_coefficients(problem, None)[1])


def _sums(key: str, read: SumReader, problem: Problem) -> list[Sum]:
    """Run a method, and read its variables after each step, and at its breakdown."""
    method, arithmetic = METHODS[key], arithmetic_of(problem.bits)
    recorder = Recorder(method.algorithm, dict, at_breakdown=True)
    reached = len(run_again(problem, method, Rerun(arithmetic, problem.n, arithmetic, watcher=recorder)))
    steps: list[Variables] = [{}, *recorder.records[: min(reached + 1, problem.n)]]
    with arithmetic.active():
        return [read(k, now, earlier) for k, (earlier, now) in enumerate(pairwise(steps))]


def _pivots(sums: list[Sum], truth: JacobiMatrix, bits: int, basis_b: Array | None = None) -> Pivots:
    """The exact pivot is b_0^2 ... b_k^2. The leading coefficient of q_k is 1 over the product of the basis's b."""
    arithmetic = Arithmetic(wider_than(bits).bits)
    _, b = truth.first(len(sums)).in_frame(Frame(), arithmetic)
    with arithmetic.active():
        found, largest_terms = (arithmetic.array(column) for column in zip(*sums))
        exact = np.cumprod(b * b if basis_b is None else b * b / arithmetic.array(basis_b[: len(b)]))
        held = bits * np.log10(2)
        sizes = Log10Sizes(_log10_sizes(found), _log10_sizes(exact), _log10_sizes(largest_terms))
        cancelled = (sizes.largest_term - sizes.found).clip(0, held)
        right = np.where(finite(found), _log10_sizes(exact / (found - exact)), 0).clip(0, held)
    return Pivots(found, exact, sizes, cancelled, right)


def _log10_sizes(values: Array) -> Array:
    return floats([gmpy2.log10(abs(value)) for value in values])
