"""What each tab of the explorer computes, quickest first. A hidden tab computes nothing."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from ttrviz.analysis import quadrature, stability
from ttrviz.analysis.comparison import comparison_stages, label_of
from ttrviz.analysis.reference import available_n, working_reference
from ttrviz.api.coefficients import recurrence
from ttrviz.api.doubt import collected_doubts
from ttrviz.api.measure import Measure, parts_of
from ttrviz.api.quadrature import gauss
from ttrviz.builders.masses import columns
from ttrviz.builders.measure import summands, total
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.dashboards import notes
from ttrviz.dashboards.cards import Note
from ttrviz.dashboards.store import Wish
from ttrviz.discretize.parts import discretize_each
from ttrviz.formula.formula import formula
from ttrviz.plots import views
from ttrviz.plots.stability_charts import reach_chart
from ttrviz.solve.registry import METHODS, Approach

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
    with collected_doubts() as doubts:
        working_reference(mu, wish["n"])
    return f"Even the reference may be off by {float(doubts[0].size):.0e}. {doubts[0].cause}" if doubts else ""


def overview(wish: Wish, mu: Measure, made: Mapping[int | str, Measure]) -> Drawings:
    others = [measure for where, measure in made.items() if where != "masses"]
    editable = columns(wish["measure"]["masses"])
    yield {"measure": (views.editable_measure, mu, wish["n"], total(others) if others else None, editable)}
    for comparison in comparison_stages(mu, wish["n"], [wish.method(key) for key in wish["methods"]], wish["bits"]):
        yield {
            "coefficients": (views.coefficients, comparison, wish["coefficient_view"]),
            "errors": (views.errors, comparison, wish["error_view"]),
            "diagnosis": (notes.diagnosis, comparison),
        }


def polynomials(wish: Wish, mu: Measure, made: Any) -> Drawings:
    with blaming("degrees"):
        most = available_n(mu, max(wish.degrees()) + 1)
        chart = views.polynomials(mu, [k for k in wish.degrees() if k < most] or wish.degrees(), wish["weighted"])
    yield {"polynomials": (lambda: chart,), "christoffel": (views.christoffel, mu, wish["n"])}
    with blaming("function"):
        f = formula(wish["function"])
        expansion, decay = views.expansion(mu, f, wish["n"]), views.decay(mu, f, wish["n"])
    yield {"expansion": (lambda: expansion,), "decay": (lambda: decay,)}


def zeros(wish: Wish, mu: Measure, made: Any) -> Drawings:
    yield {view.__name__: (view, mu, wish["n"]) for view in (views.zeros, views.zero_density, views.weights)}


def rules_tab(wish: Wish, mu: Measure, made: Any) -> Drawings:
    points = available_n(mu, wish["points"])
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
    *_, alone = comparison_stages(mu, n, [wish.method(key)], bits)
    if key in alone.skipped:
        note = Note(f"{label_of(key)} does not apply", "Choose another method.", notes.paragraph(alone.skipped[key]))
        yield dict.fromkeys(("gram", "nodes", "breakdown"), (lambda: note,))
    else:
        yield {"gram": (views.gram, alone, key), "nodes": (views.nodes, alone, key)}
    for comparison in comparison_stages(
        mu,
        n,
        [each for each, row in METHODS.items() if row.approach in (Approach.MOMENTS, Approach.MODIFIED_MOMENTS)],
        bits,
    ):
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
    result = recurrence(mu, wish["n"], bits=wish["bits"])
    yield {"table": (notes.numbers, result, gauss(mu, wish["n"], wish["bits"]))}


SCENES: dict[str, tuple[Callable[[Wish, Measure, Any], Drawings], tuple[str, ...]]] = {
    "Overview": (overview, ("measure", "coefficients", "errors", "diagnosis")),
    "Polynomials": (polynomials, ("polynomials", "christoffel", "expansion", "decay")),
    "Zeros": (zeros, ("zeros", "zero_density", "weights")),
    "Quadrature": (rules_tab, ("rules", "degrees", "convergence", "exactness")),
    "Stability": (stability_tab, ("gram", "nodes", "conditioning", "orthogonality", "breakdown")),
    "Table": (table, ("table",)),
}
