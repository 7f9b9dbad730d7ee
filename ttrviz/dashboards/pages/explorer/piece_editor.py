"""The editor of one piece: its kind, its fields, and a slider for each parameter."""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from markupsafe import Markup

from ttrviz.builders import Knob, PieceBuilder
from ttrviz.builders.piece import kinds
from ttrviz.builders.remarks import formula_remark, parser_remark
from ttrviz.builders.state import FORMULA
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.widgets.form import Form, Real, field
from ttrviz.dashboards.widgets.glossary import FORMULA_EXAMPLES, FORMULA_SYNTAX, FormulaExample
from ttrviz.dashboards.widgets.markup import NOTHING, Content, alert, paragraph, row, table, tag
from ttrviz.dashboards.widgets.sliders import Slider, slider_html
from ttrviz.dashboards.widgets.terms import help_button

# Above this, a range's step stays within the range of a double.
MIN_RANGE_WIDTH = 1e-300


def knob_sliders(pieces: Sequence[PieceBuilder]) -> list[list[Slider]]:
    """Those of each piece. One whose name another piece has too says whose it is."""
    counts = Counter(name for piece in pieces for name in piece.knobs)
    return [
        [_knob_slider(index, piece, knob, is_shared=counts[name] > 1) for name, knob in piece.knobs.items()]
        for index, piece in enumerate(pieces)
    ]


def _knob_slider(index: int, piece: PieceBuilder, knob: Knob, is_shared: bool) -> Slider:
    terms = knob.name if piece.kind == "freud" else "parameter"
    key, on_moved = f"piece.{index}.knob.{knob.name}", partial(setattr, knob, "value")
    # A knob that was set in Python may hold a number of mpmath, which a browser cannot read.
    value = knob.value if isinstance(knob.value, int | Fraction) else float(knob.value)
    lo, hi, step = (x if isinstance(x, int) else float(x) for x in (knob.lo, knob.hi, knob.step))
    owner = f"piece {index + 1}" if is_shared else ""
    return Slider(key, knob.name, value, lo, hi, step, on_moved, terms, widens=True, is_exact=True, owner=owner)


class PieceEditor:
    """`refusal` is the one about this piece, if any. The scale and the exponents are hidden until one is set."""

    def __init__(self, form: Form, index: int, piece: PieceBuilder, refusal: TtrvizError | None) -> None:
        self._form, self._index, self._piece, self._refusal = form, index, piece, refusal
        self._key = f"piece.{index}"

    def html(self, sliders: Sequence[Slider], is_alone: bool, on_remove: Callable[[], None]) -> Markup:
        form, key, piece = self._form, self._key, self._piece
        labels = {kind: label for label, kind in kinds().items()}
        kind = form.select(f"{key}.kind", labels, piece.kind, partial(setattr, piece, "kind"))
        top = row(
            field(f"{key}.kind", "Measure" if is_alone else f"Piece {self._index + 1}", kind, inline=True),
            form.opener(f"{key}.extras", "Scale and exponents", "more"),
            form.icon_button(f"{key}.remove", "Remove this piece", on_remove, "close"),
        )
        is_about_formula = piece.kind == FORMULA and self._field_at_fault() == "formula"
        return tag(
            "section",
            top,
            self._formula() if piece.kind == FORMULA else NOTHING,
            map(self._knob, piece.knobs.values(), sliders),
            self._extras(),
            NOTHING if self._refusal is None or is_about_formula else alert(str(self._refusal)),
            data_key=key,
        )

    def _field_at_fault(self) -> str | None:
        if self._refusal is None:
            return None
        if self._refusal.field == "exponents":
            return "left_exponent" if self._piece.left_exponent else "right_exponent"
        if self._refusal.field == "n":
            return "formula"  # It reaches a piece only if the weight has no coefficients at all.
        return self._refusal.field

    def _field(self, name: str) -> Markup:
        key, piece = f"{self._key}.{name}", self._piece
        control = self._form.text(
            key, getattr(piece, name), partial(setattr, piece, name), name == self._field_at_fault()
        )
        return field(key, self._piece.param[name].label, control)

    def _formula(self) -> Content:
        help_key = f"{self._key}.syntax"
        return (
            row(self._field("formula"), self._form.opener(help_key, "Syntax and examples", "help"), class_="fields"),
            alert(str(self._refusal) if self._field_at_fault() == "formula" else ""),
            paragraph(formula_remark(self._piece.formula, self._piece.knobs), "warning"),
            self._syntax() if self._form.is_open(help_key) else NOTHING,
            row(self._field("lo"), self._field("hi"), class_="ends"),
            paragraph(parser_remark(self._piece.lo) or parser_remark(self._piece.hi), "warning"),
        )

    def _syntax(self) -> Markup:
        def example(each: FormulaExample) -> Markup:
            load = partial(self._piece.param.update, formula=each.formula, lo=each.lo, hi=each.hi)
            return self._form.button(f"{self._key}.{each.name}", each.name, load, class_="outlined", title=each.formula)

        rows = ((tag("code", each.typed), each.meaning) for each in FORMULA_SYNTAX)
        examples = row(map(example, FORMULA_EXAMPLES), class_="wrapped")
        return tag("div", examples, table(("Type", "For"), rows), class_="syntax")

    def _extras(self) -> Content:
        piece = self._piece
        is_set = piece.scale != "1" or piece.left_exponent or piece.right_exponent
        if not (is_set or self._form.is_open(f"{self._key}.extras")):
            return NOTHING
        scale = row(self._field("scale"), help_button("the scale", "scale"), class_="scale fields")
        if piece.kind != FORMULA:
            return scale
        exponents = self._field("left_exponent"), self._field("right_exponent")
        return scale, row(exponents, help_button("the exponents", "exponents"), class_="exponents fields")

    def _knob(self, knob: Knob, slider: Slider) -> Markup:
        form, lo, hi = self._form, slider.lo, slider.hi
        opener = form.opener(f"{slider.key}.range", f"Range of {slider.title}", "range")
        if not form.is_open(f"{slider.key}.range"):
            return slider_html(form, slider, opener)

        def set_range(lo: Real, hi: Real) -> None:
            if hi - lo <= MIN_RANGE_WIDTH:
                raise TtrvizError("The slider's min must be below its max.")
            knob.set_range(slider.in_kind(lo), slider.in_kind(hi))

        lo_key, hi_key = f"{slider.key}.min", f"{slider.key}.max"
        ends = row(
            field(lo_key, "min", form.number(lo_key, f"{slider.title} min", lo, lambda typed: set_range(typed, hi))),
            field(hi_key, "max", form.number(hi_key, f"{slider.title} max", hi, lambda typed: set_range(lo, typed))),
        )
        return slider_html(form, slider, opener, (ends, alert(form.refusal_of(lo_key, hi_key))))
