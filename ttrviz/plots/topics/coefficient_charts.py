"""The main chart: the true coefficients, their asymptote, and the place where each method leaves them."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ttrviz.analysis.asymptotics import Asymptote, Band, Obstacle, asymptote_or_obstacle
from ttrviz.analysis.comparison import Comparison
from ttrviz.analysis.stability import RUINED_ERROR
from ttrviz.analysis.wording import listed
from ttrviz.api.recurrence import Recurrence
from ttrviz.core import limits
from ttrviz.core.arithmetic import Array
from ttrviz.core.caches import cached_property
from ttrviz.core.errors import TtrvizError
from ttrviz.plots.chart import FILL, INK, TRUTH, Chart, Layer, Range, Style, decades, line_layer, padded
from ttrviz.plots.declaration import plot
from ttrviz.plots.method_styles import method_style, prose_label, series_style

CoefficientView = Literal["b", "a", "ratio"]
# The values of `show`, by the labels that a page gives them.
COEFFICIENT_VIEWS: dict[str, CoefficientView] = {"bₙ": "b", "aₙ": "a", "bₙ / asymptote": "ratio"}

# Values alternate if they bend this much less in steps of 2 than in steps of 1, by more than their rounding.
MAX_ALTERNATING_RATIO = 0.25
MIN_ALTERNATION = 1e-9
# A bend in steps of 2 takes this many values.
MIN_ALTERNATING_VALUES = 5
# The asymptote is a broad stripe, which still shows where the truth lies on it.
ASYMPTOTE = Style("line", "asymptote", INK, width=10, alpha=0.45)
CAPACITY = replace(ASYMPTOTE, label="capacity")
# Between two limits the capacity is the lesser line.
CAPACITY_BETWEEN_LIMITS = Style("line", "capacity", INK, width=2.5, dash="dashed")
SPLIT, UNKNOWN = Style("bands", "zeros in several intervals", INK), Style("bands", "no asymptote known", INK)
# Where b_n spans more than this ratio, a linear axis would flatten its first values.
MAX_LINEAR_RATIO = 3e3
# a_n that vary by less than this share of b_n are constant, as is a ratio this near 1. The axis must not magnify noise.
MIN_VISIBLE_VARIATION = 1e-9
# The sizes of the marker where a method leaves, and of those at its wrong values.
LEAVING_SIZE, WRONG_SIZE = 13, 4
# The shares of a card's width and height that a large marker takes. Markers closer than this are stacked.
MARKER_WIDTH, MARKER_HEIGHT = 0.035, 0.09
# A line that goes up and down by more than this many heights of its frame is a blot, and its points are drawn instead.
MAX_LINE_TRAVEL = 10
POINT_SIZE = 4
# A longer list of methods would not fit the caption's one line.
MAX_LIST_LENGTH = 18


@dataclass(frozen=True, eq=False)
class CoefficientCurves:
    """a_n, b_n or b_n over its asymptote, against n. A ratio to an unknown asymptote is shown as b_n.

    For a lone recurrence, `main` is its own curve and `lone_method` names it. For a comparison, `main` is the
    truth, and a method that has not run is NaN in `by_method`. `limit` is empty if an obstacle stands for the
    `asymptote`, and NaN where that has no value. `last_b` is the natural unit of a_n.

    For each method that has run, `is_wrong` marks the values shown that are ruined. `leaves` has the first place,
    as an index into `n`, at which it broke down or either of its coefficients is ruined, if there is one.
    """

    show: CoefficientView
    n: Array
    main: Array
    lone_method: str | None
    by_method: dict[str, Array]
    asymptote: Asymptote | Obstacle
    limit: Array
    last_b: float
    is_wrong: dict[str, Array]
    leaves: dict[str, int]

    @cached_property
    def main_alternates(self) -> bool:
        return self._alternates(self.main)

    @property
    def limit_alternates(self) -> bool:
        return self._alternates(self.limit)

    @property
    def gaps(self) -> list[Band]:
        """The stretches of n in which the asymptote has no value."""
        changes = np.flatnonzero(np.diff(np.r_[False, np.isnan(self.limit), False]))
        return [Band(*ends) for ends in (self.n[0] - 0.5 + changes).reshape(-1, 2)]

    @property
    def is_split_in_gaps(self) -> bool:
        """Whether the reason for every gap is that the zeros fill more than one interval."""
        if isinstance(self.asymptote, Obstacle) or not self.gaps:
            return False
        # a_n is a[n - 1], whose interval is that of the degree n - 1/2.
        degrees = self.n - 0.5 if self.show == "a" else self.n
        return bool(self.asymptote.is_split(degrees)[np.isnan(self.limit)].all())

    def _alternates(self, values: Array) -> bool:
        """Whether the even and the odd n each make a smoother curve than both together."""
        if len(values) < MIN_ALTERNATING_VALUES or not np.isfinite(values).all():
            return False
        # Second differences, so that a steady rise does not hide the alternation.
        one_step = abs(np.diff(values, 2)).mean()
        two_steps = abs(values[4:] - 2 * values[2:-2] + values[:-4]).mean()
        unit = 1 if self.show == "ratio" else self.last_b
        return bool(one_step > MIN_ALTERNATION * unit and two_steps < MAX_ALTERNATING_RATIO * one_step)


@plot(tab="Overview", place=2, terms="b_n a_n asymptote mrs leaving")
def coefficients(found: Comparison | Recurrence, show: CoefficientView = "b") -> Chart:
    """The recurrence coefficients against n.

    For a comparison, the true line over its asymptote, a large marker where each method first goes 1% off or
    breaks down, and small ones at its wrong values. Values that alternate are two lines, of even and odd n.

    Parameters
    ----------
    found : Comparison or Recurrence
        Only a comparison knows its measure, and so its asymptote.
    show : {"b", "a", "ratio"}
        b_n, a_n, or b_n over its asymptote. Where none is known, "ratio" shows b_n.

    Examples
    --------
    >>> import ttrviz as tv
    >>> comparison = tv.compare(tv.freud(4), 30, ["hd", "sp"])
    >>> plot = tv.plots.coefficients(comparison, "ratio")
    """
    if not isinstance(found, Comparison | Recurrence):
        raise TtrvizError("Give the result of tv.compare or of tv.recurrence.")
    limits.check_choice(show, "show", COEFFICIENT_VIEWS.values())
    curves = _curves(found, show)
    name = "aₙ" if curves.show == "a" else "bₙ"
    log_y = _spans_decades(curves.main) and not (curves.limit <= 0).any() and not _is_constant_a(curves)
    y_range = decades(curves.main) if log_y else _linear_range(curves)
    if curves.lone_method is None:
        main_style = Style("line", "true", TRUTH, width=3)
    else:
        main_style = replace(series_style(curves.lone_method, FILL), kind="trace")
    heights = _leaving_heights(curves, y_range, log_y)
    return Chart(
        title=_title(f"${name[0]}_n$", curves),
        look_for=_caption(curves),
        x_label="n",
        y_label=f"{name} / asymptote" if curves.show == "ratio" else name,
        x_range=padded(curves.n, share=0.03),
        y_range=y_range,
        layers=[
            *_limit_layers(curves),
            *_main_layers(main_style, curves, y_range, log_y),
            _paths(curves, heights),
            *(_method_layer(curves, key, heights.get(key)) for key in curves.by_method),
        ],
        log_y=log_y,
    )


def _curves(found: Comparison | Recurrence, show: CoefficientView) -> CoefficientCurves:
    """Only a comparison knows its measure, and so its asymptote."""
    reference = found.reference if isinstance(found, Comparison) else found
    known = asymptote_or_obstacle(found.measure) if isinstance(found, Comparison) else Obstacle.UNKNOWN
    # b_0 is the root of the mass, on another scale altogether, so it is shown only if it is all there is.
    first = 1 if show != "a" and reference.n > 1 else 0
    k = np.arange(first, reference.n)
    limit = np.zeros(0) if isinstance(known, Obstacle) else known.a(k) if show == "a" else known.b(k)
    if show == "ratio" and np.isnan(limit).all():
        show = "b"

    def values(result: Recurrence | None) -> Array:
        if result is None:
            return np.full(len(k), np.nan)
        if show == "ratio":
            with np.errstate(all="ignore"):
                return result.b[k] / limit
        return result.a[k] if show == "a" else result.b[k]

    if isinstance(found, Comparison):
        lone_method, by_method = None, {key: values(found.results.get(key)) for key in found.methods}
        has_failed = {key: ~(each[k] <= RUINED_ERROR) for key, each in found.errors.items()}
    else:
        lone_method, by_method, has_failed = found.method, {}, {}
    main = values(reference)
    # An a_n may well be 0, so it is measured against the b_n beside it.
    unit = reference.b[np.minimum(k + 1, reference.n - 1)] if show == "a" else main
    with np.errstate(all="ignore"):
        is_wrong = {key: has_failed[key] & (abs(by_method[key] - main) > RUINED_ERROR * unit) for key in has_failed}
    return CoefficientCurves(
        show=show,
        n=k + 1 if show == "a" else k,
        main=main,
        lone_method=lone_method,
        by_method=by_method,
        asymptote=known,
        limit=np.where(np.isnan(limit), np.nan, 1.0) if show == "ratio" else limit,
        last_b=reference.b[-1],
        is_wrong=is_wrong,
        leaves={key: int(failed.argmax()) for key, failed in has_failed.items() if failed.any()},
    )


def _main_layers(style: Style, curves: CoefficientCurves, y_range: Range, log_y: bool) -> list[Layer]:
    """A line and points, of which one is empty: a slider may turn one into the other, and must keep the structure."""
    line = line_layer(style, curves.n, curves.main, curves.main_alternates)
    points = replace(style, kind="markers", size=POINT_SIZE, width=0, hover=f"{style.name} value")
    to_axis = np.log10 if log_y else np.asarray
    if np.nansum(abs(np.diff(to_axis(line.y)))) > MAX_LINE_TRAVEL * np.ptp(to_axis(y_range)):
        return [Layer(style, (), ()), Layer(points, curves.n, curves.main)]
    return [line, Layer(points, (), ())]


def _limit_layers(curves: CoefficientCurves) -> list[Layer]:
    known, n = curves.asymptote, curves.n
    if isinstance(known, Obstacle):
        return [Layer(ASYMPTOTE, (), ())]
    style = ASYMPTOTE if not known.is_mean else replace(ASYMPTOTE, label="mean") if curves.show == "a" else CAPACITY
    layers = [line_layer(style, n, curves.limit, curves.limit_alternates)]
    if curves.limit_alternates and known.capacity is not None:
        layers.append(Layer(CAPACITY_BETWEEN_LIMITS, n, np.full(len(n), known.capacity)))
    if curves.gaps:
        layers.insert(0, Layer(SPLIT if curves.is_split_in_gaps else UNKNOWN, np.ravel(curves.gaps), ()))
    return layers


def _paths(curves: CoefficientCurves, heights: dict[str, float]) -> Layer:
    """Each method's line, from its last right value through its wrong ones. One layer for all costs one renderer.

    A grey line ties each large marker to the truth, so that one that had to give way is not read as a value.
    """
    n, stride = curves.n, 2 if curves.main_alternates else 1
    points = []
    for key, index in curves.leaves.items():
        points += [(n[index], y, INK) for y in (curves.main[index], heights[key], np.nan)]
        values, wrong, color = curves.by_method[key], curves.is_wrong[key], method_style(key).color
        for k in np.flatnonzero(wrong[:-stride] | wrong[stride:]):
            points += [(n[k], values[k], color), (n[k + stride], values[k + stride], color), (n[k], np.nan, color)]
    x, y, colors = zip(*points) if points else ((), (), ())
    return Layer(Style("links", width=1.5, is_guide=True), x, y, colors=colors)


def _method_layer(curves: CoefficientCurves, key: str, leaving_height: float | None) -> Layer:
    """One large marker where the method leaves, and a small one wherever it is wrong. Where it is right, nothing."""
    own = method_style(key)
    style = Style("markers", own.label, own.color, own.marker, size=LEAVING_SIZE, width=1)
    if leaving_height is None:
        return Layer(style, (), (), sizes=())
    values, first = curves.by_method[key], curves.leaves[key]
    wrong = curves.is_wrong[key]
    return Layer(
        style,
        x=np.r_[curves.n[wrong], curves.n[first]],
        y=np.r_[values[wrong], leaving_height],
        shown=np.r_[values[wrong], values[first]],
        sizes=np.r_[np.full(wrong.sum(), WRONG_SIZE), LEAVING_SIZE],
    )


def _leaving_heights(curves: CoefficientCurves, y_range: Range, log_y: bool) -> dict[str, float]:
    """A large marker sits on the truth. Where another is in the way, it moves towards the middle of the frame."""
    to_axis = np.log10 if log_y else np.asarray
    bottom, top = to_axis(y_range)
    step, reach = MARKER_HEIGHT * (top - bottom), MARKER_WIDTH * len(curves.n)
    heights: dict[str, float] = {}
    for key, index in sorted(curves.leaves.items(), key=lambda item: item[1]):
        # Where the asymptote has no value there is no ratio, and the marker stands at 1.
        height = float(to_axis(np.nan_to_num(curves.main[index], nan=1)))
        direction = 1 if height < (bottom + top) / 2 else -1
        neighbours = [heights[other] for other in heights if index - curves.leaves[other] < reach]
        for neighbour in sorted(neighbours, reverse=direction < 0):
            if abs(height - neighbour) < step:
                height = neighbour + direction * step
        heights[key] = height
    return {key: 10**height for key, height in heights.items()} if log_y else heights


def _spans_decades(values: Array) -> bool:
    return bool(values.min() > 0 and values.max() > MAX_LINEAR_RATIO * values.min())


def _is_constant_a(curves: CoefficientCurves) -> bool:
    return curves.show == "a" and bool(np.ptp(curves.main) < MIN_VISIBLE_VARIATION * curves.last_b)


def _linear_range(curves: CoefficientCurves) -> Range:
    """The frame follows the truth and its asymptote, so that a failing method leaves it."""
    if _is_constant_a(curves):
        return padded(curves.main[0] + np.array([-0.5, 0.5]) * curves.last_b)
    if curves.show == "ratio" and np.nanmax(abs(curves.main - 1)) < MIN_VISIBLE_VARIATION:
        return padded([1])
    return padded(curves.main, curves.limit, share=0.18)


def _title(name: str, curves: CoefficientCurves) -> str:
    branches = " (even and odd n)" if curves.main_alternates else ""
    known = curves.asymptote
    if isinstance(known, Obstacle):
        return f"{name}{branches}: no asymptote {known.value}"
    if np.isnan(curves.limit).all():
        return f"{name}{branches}: no asymptote at these n"
    if known.is_mean and curves.show != "ratio":
        if curves.show == "a":
            return f"{name}{branches} about the mean of the zeros"
        return f"{name}{branches} about the capacity, {known.capacity:.4g}"
    is_possessive = "'s " in known.name
    link = "over" if curves.show == "ratio" else "and"
    return f"{name}{branches} {link} {known.name if is_possessive else f'the {known.name}'}"


def _caption(curves: CoefficientCurves) -> str:
    if curves.lone_method is not None:
        return f"These are the coefficients as {prose_label(curves.lone_method)} computed them."
    staying = [prose_label(key) for key in curves.is_wrong if key not in curves.leaves]
    markers = f"A large marker is where a method goes {RUINED_ERROR:.0%} off or stops."
    if not staying:
        return markers if curves.leaves else "These are the true coefficients."
    names, is_one = listed(staying), len(staying) == 1
    if len(names) > MAX_LIST_LENGTH and not is_one:
        names = f"The other {len(staying)} methods" if curves.leaves else f"All {len(staying)} methods"
    if curves.leaves:
        return f"{markers} {names} never {'does' if is_one else 'do'}."
    return f"{names} {'stays' if is_one else 'stay'} within {RUINED_ERROR:.0%} of the true curve."
