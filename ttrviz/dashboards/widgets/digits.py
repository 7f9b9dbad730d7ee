"""A method's coefficients up to a step, with their wrong digits marked."""

from markupsafe import Markup

from ttrviz.analysis.inside.digits import Decimal, Row, coefficient_rows
from ttrviz.analysis.inside.tracing import Paused
from ttrviz.dashboards.widgets.markup import NOTHING, Content, table_of_rows, tag
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.typeset import math
from ttrviz.plots.method_styles import prose_label

# Enough to fill the window. All are sent again at each move of the slider.
MAX_ROWS = 40
# Those of a double, of which two fit side by side on a card.
MAX_DIGITS = 16
# Of a longer number, this many leading digits are kept, and a stretch around the first wrong one.
LEADING_DIGITS = 3
# Numbers of these sizes are written without an exponent. Their point falls before any dots.
PLAIN_EXPONENTS = range(-2, LEADING_DIGITS)


def digits_note(paused: Paused) -> Note:
    """The table ends at the present step, and the style sheet keeps its end in sight."""
    stop = min(paused.step_asked + 1, len(paused.found.matrix))
    rows = coefficient_rows(paused.found, paused.reference, range(max(stop - MAX_ROWS, 0), stop))
    label = prose_label(paused.key)
    title = f"{label}'s coefficients"
    if not rows:
        return Note(title, f"{label} broke down before it gave any coefficient.", fits_beside_a_plot=True)
    last = rows[-1]
    hidden = _hidden_digits(last)
    look_for = (
        f"Wrong digits are underlined. $b_{{{last.k}}}$ has {last.b.right} right digits out of {len(last.b.digits)}."
    )
    if len(last.b.digits) > MAX_DIGITS:
        look_for += " Dots stand for digits that are left out."
    lines = [_line(row, hidden, is_present=row.k == paused.step_asked) for row in rows]
    if paused.breakdown is not None:
        lines.append(
            tag("tr", tag("td", str(paused.breakdown)), tag("td", "breakdown", colspan=2), aria_current="step")
        )
    html = table_of_rows((math("k"), math("a_{k+1}"), math("b_k")), lines, class_="digits")
    return Note(title, look_for, html, fits_beside_a_plot=True)


def _hidden_digits(row: Row) -> range:
    """The places that dots stand for, so that the first wrong digit of this row shows, with most room after it."""
    count, stretch = len(row.b.digits), MAX_DIGITS - LEADING_DIGITS
    first_wrong = min(row.a.right, row.b.right)
    return range(LEADING_DIGITS, min(first_wrong - LEADING_DIGITS, count - stretch))


def _line(row: Row, hidden: range, is_present: bool) -> Markup:
    cells = str(row.k), _number(row.a, hidden), _number(row.b, hidden)
    return tag("tr", (tag("td", cell) for cell in cells), aria_current="step" if is_present else None)


def _number(number: Decimal, hidden: range) -> Content:
    places = _places(number, hidden)
    right, wrong = "".join(places[: number.right]), "".join(places[number.right :])
    exponent = "" if number.exponent in PLAIN_EXPONENTS else f"e{number.exponent}"
    return "" if number.is_negative else " ", right, tag("mark", wrong) if wrong else NOTHING, exponent


def _places(number: Decimal, hidden: range) -> list[str]:
    """The text of each digit, so that the marking can begin at any. A sign and a leading "0." go with the first."""
    places = list(number.digits[: MAX_DIGITS + len(hidden)])
    for place in hidden:
        places[place] = "…" if place == hidden[-1] else ""
    if len(places) < len(number.digits):
        places[-1] += "…"
    units_place = number.exponent if number.exponent in PLAIN_EXPONENTS else 0
    if units_place < 0:
        places[0] = "0." + "0" * (-units_place - 1) + places[0]
    else:
        places[units_place] += "."
    # An a that is smaller than its b begins with zeros.
    for place in range(min(units_place, len(number.digits) - len(number.digits.lstrip("0")))):
        places[place] = ""
    if number.is_negative:
        places[0] = "-" + places[0]
    return places
