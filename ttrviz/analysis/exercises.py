"""`tv.check`: feedback on an exercise in a notebook."""

from typing import Any

import numpy as np


def check(answer: Any, expected: Any, tolerance: float = 1e-8) -> str:
    """Say whether an answer is right, to a relative tolerance, without giving the right one away.

    >>> check(0.5**0.5, 2**0.5 / 2), check(None, 1)
    ('Right.', 'Not answered yet.')
    """
    if answer is None:
        return "Not answered yet."
    if isinstance(expected, str):
        return "Right." if str(answer).strip().lower() == expected.lower() else "Not yet."
    try:
        given, truth = np.asarray(answer, float), np.asarray(expected, float)
    except (TypeError, ValueError):
        return "Not yet: the answer should be a number, or a list of numbers."
    if given.shape != truth.shape:
        return f"Not yet: the answer should have shape {truth.shape}, and has {given.shape}."
    error = abs(given - truth).max() / (abs(truth).max() or 1)
    return (
        "Right." if error <= tolerance else f"Not yet: it is too {'large' if np.sum(given - truth) > 0 else 'small'}."
    )
