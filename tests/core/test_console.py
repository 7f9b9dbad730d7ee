import pytest

from ttrviz.core.console import readable


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("from 10⁻⁸ to 2.5×10¹²", "from 1e-8 to 2.5e12"),
        ("eɴ, bɴ₋₁ and bₙ / n¹ᐟᵅ", "e_N, b_(N-1) and b_n / n^(1/alpha)"),
        ("n⁰·²⁵ − 110² ± √π…", "n^(0.25) - 110^2 +- sqrtpi..."),
        ("café 合", r"cafe \u5408"),
    ],
)
def test_spelling(text, spelled):
    assert readable(text, "ascii") == spelled
    assert readable(text, "UTF-8") == text


def test_a_letter_that_the_console_has_is_kept():
    assert readable("café², λ", "cp1252") == "café^2, lambda"
