"""A method's source, with each line shaded by the error that its rounding causes, and the digits of its variables."""

import math
from itertools import pairwise

from markupsafe import Markup

from ttrviz.analysis.diagnosing.diagnosis import Kind
from ttrviz.analysis.inside.blame import Blame
from ttrviz.analysis.inside.digits import significant
from ttrviz.analysis.inside.source import SourceLine
from ttrviz.analysis.inside.tracing import Paused
from ttrviz.analysis.inside.variables import Variable
from ttrviz.analysis.wording import one_digit
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.dashboards.widgets.markup import table_of_rows, tag
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.plots.chart import rounding_floor
from ttrviz.plots.method_styles import prose_label
from ttrviz.plots.topics.blame_chart import blame_caption, blame_title

# The digits of a number that are written out.
SHOWN_DIGITS = 5


def source_note(blame: Blame, paused: Paused, kind: Kind) -> Note:
    bits, step = paused.found.problem.bits, paused.step_asked
    starts = {later for earlier, later in pairwise(blame.lines) if earlier.function != later.function}
    rows = (_source_row(line, error, bits, line in starts) for line, error in zip(blame.lines, blame.up_to(step)))
    html = table_of_rows(("line", "source", "error"), rows, class_="source")
    look_for = blame_caption(blame, paused.key, step, bits, kind)
    return Note(blame_title(paused.key), look_for, html, fits_beside_a_plot=True)


def _source_row(line: SourceLine, error: float, bits: int, starts_a_helper: bool) -> Markup:
    """The shade is the share of the digits that the line costs, and is full at all those of a double."""
    lost = min(math.log2(max(error / rounding_floor(bits), 1)) / min(bits, DOUBLE_BITS), 1)
    code = line.text.lstrip()
    # The indent is a margin, so that a long line wraps under its own start.
    source = tag("td", tag("code", code, style=f"margin-left: {(len(line.text) - len(code)) / 2:g}ch"))
    cells = tag("td", str(line.number)), source, tag("td", one_digit(error) if error else "")
    return tag("tr", cells, class_="helper" if starts_a_helper else None, style=f"--lost: {lost:.2f}")


def variables_note(paused: Paused) -> Note:
    label = prose_label(paused.key)
    title = f"{label}'s variables"
    if why := paused.why_no_variables:
        return Note(title, f"{label} {why}", fits_beside_a_plot=True)
    step, held = paused.last_step_with_variables, paused.found.problem.bits * math.log10(2)
    rows = (_variable_row(each, held) for each in paused.variables(step))
    html = table_of_rows(("name", "right digits", "value"), rows, class_="variables")
    look_for = f"At step {step}, each is compared with the same lines in exact arithmetic."
    return Note(title, look_for, html, fits_beside_a_plot=True)


def _variable_row(variable: Variable, held: float) -> Markup:
    found, exact = (significant(each, SHOWN_DIGITS) for each in (variable.found, variable.exact))
    exact = "0" if variable.should_be_zero else exact
    value = found if found == exact else f"{found}, for {exact}"
    if variable.shape:
        value = f"{' × '.join(map(str, variable.shape))} numbers" if math.prod(variable.shape) > 1 else f"[{value}]"
    bar = tag("meter", value=f"{variable.digits:.1f}", max=f"{held:.1f}", aria_hidden="true")
    digits = "it should be 0" if variable.should_be_zero else (bar, f" {variable.digits:.1f}")
    return tag("tr", tag("td", tag("code", variable.name)), tag("td", digits), tag("td", value))
