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
