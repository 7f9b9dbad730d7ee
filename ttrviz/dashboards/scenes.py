"""What each tab of the explorer computes, quickest first. A hidden tab computes nothing."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from ttrviz.analysis import quadrature, stability
from ttrviz.analysis.comparison import comparing, label_of
from ttrviz.analysis.reference import yardstick
from ttrviz.builders.masses import columns
from ttrviz.builders.measure import summands, total
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.core.formula.formula import formula
from ttrviz.dashboards import notes
from ttrviz.dashboards.cards import Note
from ttrviz.dashboards.store import Wish
from ttrviz.measures.discretization import discretize_each
from ttrviz.measures.measure import Measure, parts_of
from ttrviz.methods import auto, rules
from ttrviz.methods.run import trusted, warning_level
from ttrviz.methods.table import METHODS
from ttrviz.plots import views
from ttrviz.plots.stability_charts import reach_chart

# By card: a function that gives a chart or a note, and its arguments.
Drawings = Iterator[Mapping[str, tuple[Any, ...]]]


class Misplaced(TtrvizError):
    """A refusal, with the summand whose editor should show it: a piece's index, "masses" or "data"."""

    def __init__(self, cause: TtrvizError, where: int | str) -> None:
        super().__init__(str(cause), cause.field)
        self.where = where


@contextmanager
def blaming(field: str) -> Iterator[None]:
    try:
        yield
    except TtrvizError as cause:
        raise TtrvizError(str(cause), field) from None


def measure_of(wish: Wish) -> tuple[Measure, dict[int | str, Measure]]:
    """The measure and its summands, each tried by itself so that a refusal finds its own field."""
    made = {}
    for where, make in summands(wish["measure"], wish.data).items():
        try:
            made[where] = make()
            if where != "data":
                discretize_each(parts_of(made[where]), wish["n"], DOUBLE_BITS)
        except TtrvizError as cause:
            if isinstance(cause, TooFewCoefficients) and cause.most:
                raise
            raise Misplaced(cause, where) from None
    return total(list(made.values())), made


def caveat(mu: Measure, wish: Wish) -> str:
    """A sentence for the page if even the reference is in doubt."""
    solution = auto.solve(parts_of(mu), wish["n"], DOUBLE_BITS, True)
    if solution.worst <= warning_level(DOUBLE_BITS):
        return ""
    return f"Even the reference may be off by {float(solution.worst):.0e}. {solution.caveat or ''}"


def inapplicable(mu: Measure) -> dict[str, str]:
    reasons = {}
    for key, method in METHODS.items():
        try:
            method.requires(parts_of(mu))
        except TtrvizError as reason:
            reasons[key] = str(reason)
    return reasons


def overview(wish: Wish, mu: Measure, made: Mapping[int | str, Measure]) -> Drawings:
    others = [measure for where, measure in made.items() if where != "masses"]
    editable = columns(wish["measure"]["masses"])
    yield {"measure": (views.editable_measure, mu, wish["n"], total(others) if others else None, editable)}
    for comparison in comparing(mu, wish["n"], [wish.method(key) for key in wish["methods"]], wish["bits"]):
        yield {
            "coefficients": (views.coefficients, comparison, wish["coefficient_view"]),
            "errors": (views.errors, comparison, wish["error_view"]),
            "diagnosis": (notes.diagnosis, comparison),
        }


def fitting(mu: Measure, wanted: int) -> int:
    """As many coefficients as were asked for, or as the measure has."""
    try:
        return yardstick(mu, wanted, DOUBLE_BITS, warn=False).n
    except TooFewCoefficients as shortage:
        if not shortage.most:
            raise
        return shortage.most


def polynomials(wish: Wish, mu: Measure, made: Any) -> Drawings:
    with blaming("degrees"):
        most = fitting(mu, max(wish.degrees()) + 1)
        chart = views.polynomials(mu, [k for k in wish.degrees() if k < most] or wish.degrees(), wish["weighted"])
    yield {"polynomials": (lambda: chart,), "christoffel": (views.christoffel, mu, wish["n"])}
    with blaming("function"):
        f = formula(wish["function"])
        expansion, decay = views.expansion(mu, f, wish["n"]), views.decay(mu, f, wish["n"])
    yield {"expansion": (lambda: expansion,), "decay": (lambda: decay,)}


def zeros(wish: Wish, mu: Measure, made: Any) -> Drawings:
    yield {view.__name__: (view, mu, wish["n"]) for view in (views.zeros, views.zero_density, views.weights)}


def rules_tab(wish: Wish, mu: Measure, made: Any) -> Drawings:
    points = fitting(mu, wish["points"])
    yield {
        "rules": (views.rules, mu, points),
        "exactness": (views.exactness, mu, points),
        "degrees": (notes.rules, quadrature.four_rules(mu, points)),
    }
    with blaming("integrand"):
        chart = views.convergence(mu, wish["integrand"], wish["n"])
    yield {"convergence": (lambda: chart,)}


def stability_tab(wish: Wish, mu: Measure, made: Any) -> Drawings:
    key, n, bits = wish["suspect"], wish["n"], wish["bits"]
    *_, alone = comparing(mu, n, [wish.method(key)], bits)
    if key in alone.skipped:
        note = Note(f"{label_of(key)} does not apply", "Choose another method.", notes.paragraph(alone.skipped[key]))
        yield dict.fromkeys(("gram", "nodes", "breakdown"), (lambda: note,))
    else:
        yield {"gram": (views.gram, alone, key), "nodes": (views.nodes, alone, key)}
    for comparison in comparing(mu, n, [each for each, row in METHODS.items() if "moments" in row.reads], bits):
        yield {"conditioning": (views.conditioning, comparison)}
    chart = views.orthogonality(mu, n, bits)
    yield {"orthogonality": (lambda: chart,)}
    if key not in METHODS:
        yield {"breakdown": (lambda: Note("Breakdown against bits", "It is drawn for the built-in methods.", ""),)}
    elif key in alone.results:
        points: list[tuple[int, int]] = []
        now = (bits, stability.first_ruined(alone.errors[key]))
        with suppress(TooFewCoefficients):
            for point in stability.reach_by_bits(mu, n, key):
                points = [*points, point]
                yield {"breakdown": (reach_chart, points, key, n, now)}


def table(wish: Wish, mu: Measure, made: Any) -> Drawings:
    result = trusted(parts_of(mu), wish["n"], wish["bits"], warn=False)
    yield {"table": (notes.numbers, result, rules.gauss_rule(mu, wish["n"], wish["bits"], warn=False))}


SCENES: dict[str, tuple[Callable[[Wish, Measure, Any], Drawings], tuple[str, ...]]] = {
    "Overview": (overview, ("measure", "coefficients", "errors", "diagnosis")),
    "Polynomials": (polynomials, ("polynomials", "christoffel", "expansion", "decay")),
    "Zeros": (zeros, ("zeros", "zero_density", "weights")),
    "Quadrature": (rules_tab, ("rules", "degrees", "convergence", "exactness")),
    "Stability": (stability_tab, ("gram", "nodes", "conditioning", "orthogonality", "breakdown")),
    "Table": (table, ("table",)),
}
