"""`tv.check`: feedback on an exercise in a notebook."""

import numpy as np
from numpy.typing import ArrayLike

from ttrviz.analysis.course import EXERCISES, Exercise
from ttrviz.core.arithmetic import Array
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.mpmath_numbers import unpacked_matrix
from ttrviz.core.numbers import RealLike

Answer = ArrayLike | RealLike

# An answer this close had the right idea. Of one further off, nothing is said that would help a search.
_CLOSE = 1e-3
_RIGHT = "Right."
_UNANSWERED = "Not answered yet."


def check(
    answer: Answer | None, expected: Answer | None = None, tolerance: float = 1e-8, *, exercise: str | None = None
) -> str:
    """Say whether an answer is right, without giving the right one away.

    Parameters
    ----------
    answer : number, array_like, str or None
        None stands for an exercise that has not been tried.
    expected : number, array_like or str
        The right answer. Text is compared without regard to case.
    tolerance : float
        The largest error that passes, relative to the largest expected number. If all are 0, it is absolute.
    exercise : str, optional
        An exercise of the course, such as "2.3", in place of `expected` and `tolerance`. A wrong answer then gets a
        hint, and is not told whether it is too large or too small.

    Returns
    -------
    str
        "Right.", or a sentence that says what is wrong.

    Raises
    ------
    TtrvizError
        If the course has no such exercise, or if both or neither of `expected` and `exercise` are given.

    Examples
    --------
    >>> import ttrviz as tv
    >>> tv.check(0.5**0.5, 2**0.5 / 2), tv.check(3, 2), tv.check(None, 1)
    ('Right.', 'Not yet: it is too large.', 'Not answered yet.')
    >>> tv.check(7, exercise="2.2")
    'Not yet. Hint: Up to which degree is a rule of n nodes exact?'
    """
    if exercise is not None:
        if expected is not None:
            raise TtrvizError("An exercise of the course has its own expected value. Leave one of the two out.")
        return _check_exercise(answer, _exercise_named(exercise))
    if answer is None:
        return _UNANSWERED
    if expected is None:
        raise TtrvizError('Give the expected value, or an exercise of the course: exercise="2.3".', "expected")
    if isinstance(expected, str):
        return _RIGHT if str(answer).strip().lower() == expected.lower() else "Not yet."
    try:
        errors = _relative_errors(answer, expected)
    except _WrongForm as fault:
        return str(fault)
    if abs(errors).max() <= tolerance:
        return _RIGHT
    return "Not yet: it is too large." if errors.sum() > 0 else "Not yet: it is too small."


def _exercise_named(key: str) -> Exercise:
    if not isinstance(key, str) or key not in EXERCISES:
        raise TtrvizError(
            f'The course has no exercise {quoted(key)}. Give its lesson and its number as text, such as "2.3".',
            "exercise",
        )
    return EXERCISES[key]


def _check_exercise(answer: Answer | None, exercise: Exercise) -> str:
    if answer is None:
        return _UNANSWERED
    try:
        error = abs(_relative_errors(answer, exercise.expected())).max()
    except _WrongForm as fault:
        return str(fault)
    if error <= exercise.tolerance:
        return _RIGHT
    if error <= _CLOSE:
        needed = round(-np.log10(exercise.tolerance))
        return f"Close, but {needed} digits are needed. If you rounded, give the expression. Hint: {exercise.hint}"
    return f"Not yet. Hint: {exercise.hint}"


class _WrongForm(Exception):
    """The answer cannot be compared with the expected numbers. The message is the feedback."""


def _relative_errors(answer: Answer, expected: Answer) -> Array:
    try:
        given, truth = (np.asarray(unpacked_matrix(each), float) for each in (answer, expected))
    except (TypeError, ValueError):
        raise _WrongForm("Not yet: the answer should be a number, or a list of numbers.") from None
    if given.shape != truth.shape:
        raise _WrongForm(f"Not yet: the answer should have shape {truth.shape}, and has {given.shape}.")
    return (given - truth) / (abs(truth).max() or 1)
