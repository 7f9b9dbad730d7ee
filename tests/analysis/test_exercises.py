import pytest

import ttrviz as tv


@pytest.mark.parametrize(
    ("answer", "expected", "feedback"),
    [
        (1e9 + 1, 1e9, "Right."),
        (1e-9, 0, "Right."),
        (2e-12, 1e-12, "Not yet: it is too large."),
        ([1, 1], [1, 2], "Not yet: it is too small."),
        (" Lz ", "LZ", "Right."),
        ("sp", "LZ", "Not yet."),
        ("many", 3, "Not yet: the answer should be a number, or a list of numbers."),
        (1, [1, 2], "Not yet: the answer should have shape (2,), and has ()."),
    ],
)
def test_feedback(answer, expected, feedback):
    assert tv.check(answer, expected) == feedback


@pytest.mark.parametrize(
    ("answer", "start"),
    [
        (5 / 6, "Right."),
        (None, "Not answered yet."),
        (0.8333, "Close, but 8 digits are needed."),
        (1 / 6, "Not yet. Hint: Each moment"),
        (float("nan"), "Not yet. Hint: Each moment"),
        (float("inf"), "Not yet. Hint: Each moment"),
        ("five sixths", "Not yet: the answer should be a number"),
        ([5, 6], "Not yet: the answer should have shape (), and has (2,)."),
    ],
)
def test_feedback_on_an_exercise_of_the_course(answer, start):
    assert tv.check(answer, exercise="1.1").startswith(start)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"exercise": "1.99"}, "no exercise '1.99'"),
        ({"exercise": 1.1}, "as text"),
        ({"exercise": ["1.1"]}, "as text"),
        ({"exercise": "1.1", "expected": 2}, "Leave one of the two out"),
        ({}, "Give the expected value"),
    ],
)
def test_it_needs_one_thing_to_compare_with(arguments, words):
    with pytest.raises(tv.TtrvizError, match=words):
        tv.check(1, **arguments)
