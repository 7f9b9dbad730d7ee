"""Which line of a method loses the digits."""

import numpy as np

from ttrviz.analysis.comparison import Comparison, blame_of, checked_comparison, solution_of
from ttrviz.analysis.diagnosing.diagnosis import ORDINARY_ROUNDINGS, Kind
from ttrviz.analysis.inside.blame import Blame
from ttrviz.analysis.wording import escaped, one_digit
from ttrviz.plots.chart import FLOOR_LINE, Chart, Layer, Style, error_range, floored, padded, rounding_floor
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import method_style, prose_label
from ttrviz.plots.topics.error_chart import MIN_ERROR_TOP

# Lines whose errors are within this factor of the worst share the blame with it.
SHARING_FACTOR = 30
# The helpers of a method are told apart by these.
MARKERS = ("circle", "square", "triangle", "diamond", "hex")
# Where no repair of a line's rounding would help.
REMARKS = {"ill-conditioned": " But its rounded input costs digits too.", "wrong": " Its fault is not one of rounding."}


@plot(terms="blame")
def blame(comparison: Comparison, method: str) -> Chart:
    """The error that the rounding in each line of a method causes alone, against the number of the line.

    A marker for each line that rounds. `comparison.blame(method)` has the same numbers, beside the source.

    Parameters
    ----------
    comparison : Comparison
        The result of `tv.compare`.
    method : str
        One that the comparison has run: ours, or one from `tv.method`.

    Examples
    --------
    >>> import ttrviz as tv
    >>> plot = tv.plots.blame(tv.compare(tv.freud(4), 20, "hd"), "hd")
    """
    found, key = blame_of(checked_comparison(comparison), method), solution_of(comparison, method).method
    errors, rounding = found.up_to(comparison.n), rounding_floor(comparison.bits)
    numbers, functions = np.array([each.number for each in found.lines]), [each.function for each in found.lines]
    x_range = padded(numbers - 0.5, numbers + 0.5)
    layers = [Layer(FLOOR_LINE, x_range, [rounding, rounding])]
    for place, function in enumerate(dict.fromkeys(functions)):
        own = (np.array(functions) == function) & (errors > 0)
        style = Style("markers", function, method_style(key).color, MARKERS[place % len(MARKERS)], 10, hollow=place > 0)
        layers.append(Layer(style, numbers[own], floored(errors[own], rounding), errors[own]))
    look_for = blame_caption(found, key, comparison.n, comparison.bits, comparison.diagnoses[key].kind)
    y_range = error_range(rounding, MIN_ERROR_TOP)
    return Chart(blame_title(key), look_for, "line", "error that it causes", x_range, y_range, layers, log_y=True)


def blame_title(key: str) -> str:
    return f"Which line of {prose_label(key)} loses the digits"


def blame_caption(found: Blame, key: str, step: int, bits: int, kind: Kind) -> str:
    if found.refusal:
        return f"No line can be blamed: {prose_label(key)} {found.refusal}"
    errors, so_far = found.up_to(step), f"By step {min(step, found.steps - 1)}"
    line, worst = found.lines[int(errors.argmax())], float(errors.max())
    if found.own_precision:
        return f"{prose_label(key)} {found.own_precision.words} {so_far}, the worst error is {one_digit(worst)}."
    remark = REMARKS.get(kind, "")
    if worst <= ORDINARY_ROUNDINGS * rounding_floor(bits):
        return (
            f"{so_far}, no line's rounding causes an error above {one_digit(max(worst, rounding_floor(bits)))}.{remark}"
        )
    has_helpers = len({each.function for each in found.lines}) > 1
    name = f"line {line.number}" + (f" of {escaped(line.function)}" if has_helpers else "")
    if (count := int((SHARING_FACTOR * errors >= worst).sum())) == 1:
        return f"{so_far}, {name} is to blame: its rounding alone causes an error of {one_digit(worst)}.{remark}"
    return f"{so_far}, {count} lines share the blame. The worst is {name}, at {one_digit(worst)}.{remark}"
