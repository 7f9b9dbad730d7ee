"""`tv.check`: feedback on an exercise in a notebook."""

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.core.mpmath_numbers import unpacked_matrix
from ttrviz.core.numbers import RealLike


def check(answer: ArrayLike | RealLike | None, expected: ArrayLike | RealLike, tolerance: float = 1e-8) -> str:
    """Say whether an answer is right, without giving the right one away.

    Parameters
    ----------
    answer : number, array_like, str or None
        None stands for an exercise that has not been tried.
    expected : number, array_like or str
        The right answer. Text is compared without regard to case.
    tolerance : float
        The largest error that passes, relative to the largest expected number. If all are 0, it is absolute.

    Returns
    -------
    str
        "Right.", or a sentence that says what is wrong.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.check(0.5**0.5, 2**0.5 / 2), tv.check(3, 2), tv.check(None, 1)
    ('Right.', 'Not yet: it is too large.', 'Not answered yet.')
    """
    if answer is None:
        return "Not answered yet."
    if isinstance(expected, str):
        return "Right." if str(answer).strip().lower() == expected.lower() else "Not yet."
    try:
        given, truth = (np.asarray(unpacked_matrix(each), float) for each in (answer, expected))
    except (TypeError, ValueError):
        return "Not yet: the answer should be a number, or a list of numbers."
    if given.shape != truth.shape:
        return f"Not yet: the answer should have shape {truth.shape}, and has {given.shape}."
    scale = abs(truth).max() or 1
    if abs(given - truth).max() / scale <= tolerance:
        return "Right."
    return "Not yet: it is too large." if np.sum(given - truth) > 0 else "Not yet: it is too small."
