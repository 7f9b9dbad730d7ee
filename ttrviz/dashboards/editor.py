"""`tv.editor`: Panel's own widgets for a builder.

A widget's change edits the builder. After any edit, from here or from Python, each section shows the builder afresh.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from param.parameterized import Event

from ttrviz.builders import Knob, MassesBuilder, MeasureBuilder, PieceBuilder
from ttrviz.builders.checking import TermError
from ttrviz.builders.piece import TEXT_FIELDS, kinds
from ttrviz.builders.remarks import formula_remark
from ttrviz.builders.state import FORMULA
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import text_of
from ttrviz.dashboards.hosting import in_no_cell, set_up
from ttrviz.dashboards.widgets.markup import shortened, tag
from ttrviz.measures import describe

# It fits the sidebar of Panel's templates.
WIDTH = 310
# Widgets for a thousand masses would take the browser minutes.
MASSES_PER_PAGE = 5
MAX_DATA_CHARACTERS = 200
# A dragged value keeps this many more decimals than its step, since the slider's ends need not be multiples of that.
SPARE_DECIMALS = 6
# Only the bar beside a message has a color, so that its words are legible in any theme.
REFUSAL_COLOR, REMARK_COLOR = "#d32f2f", "#e69f00"
_FILL = {"sizing_mode": "stretch_width", "margin": (3, 5)}


def editor(builder: MeasureBuilder | PieceBuilder | MassesBuilder) -> pn.Column:
    """Panel's own widgets for a builder, which follow it in both directions.

    A refusal is shown beside its field, and `builder.value` stays the last good measure.

    Parameters
    ----------
    builder : MeasureBuilder, PieceBuilder or MassesBuilder
        For a measure `mu`, give `tv.builders.MeasureBuilder.of(mu)`.

    Returns
    -------
    panel.Column
        Show it in a notebook cell, or put it in a layout or a template.

    Raises
    ------
    TtrvizError
        If `builder` is none of these.

    Examples
    --------
    >>> import panel as pn
    >>> import ttrviz as tv
    >>> builder = tv.builders.MeasureBuilder.of(tv.freud(4))
    >>> app = pn.Row(tv.editor(builder), pn.bind(tv.plots.zeros, builder.param.value, 10))
    """
    if not isinstance(builder, MeasureBuilder | PieceBuilder | MassesBuilder):
        remedy = "For a measure mu, give tv.builders.MeasureBuilder.of(mu)."
        raise TtrvizError(f"tv.editor needs a builder, not {quoted(builder)}. {remedy}", "builder")
    set_up()
    return _Editor(builder).layout


class _Editor:
    """It makes the widgets of all sections, so that every edit goes through `_edit`."""

    def __init__(self, builder: MeasureBuilder | PieceBuilder | MassesBuilder) -> None:
        self._builder, self._is_showing = builder, False
        self._section: _Whole | _Piece | _Masses
        if isinstance(builder, MeasureBuilder):
            self._section = _Whole(self, builder)
        else:
            self._section = _Piece(self, builder) if isinstance(builder, PieceBuilder) else _Masses(self, builder)
        self._message = _Message()
        self.layout = pn.Column(self._section.layout, self._message.pane, width=WIDTH)
        builder.param.watch(self._show, "changed")
        self._show()

    def input(self, kind: type, on_edit: Callable[[Any], object], **options: object) -> pn.widgets.Widget:
        widget = kind(**_FILL | options)
        widget.param.watch(lambda event: self._edit(partial(on_edit, event.new)), "value")
        return widget

    def button(self, label: str, on_click: Callable[[], object]) -> pn.widgets.Button:
        return pn.widgets.Button(label=label, on_click=lambda event: self._edit(on_click), align="end", margin=(3, 5))

    @in_no_cell()
    def _edit(self, action: Callable[[], object]) -> None:
        # A widget holds only the double or the text of what it is shown, which must not go back to the builder.
        if self._is_showing:
            return
        try:
            action()
        except TtrvizError as refusal:
            # A limit, or the refusal of a good measure by what watches it, such as a plot of more zeros than points.
            self._show()
            self._message.say(refusal)
        else:
            self._show()

    @in_no_cell()
    def _show(self, *events: Event) -> None:
        refusal, self._is_showing = self._builder.refusal, True
        try:
            self._section.show(is_refused=refusal is not None)
            self._message.say(None if isinstance(refusal, TermError) else refusal)
        finally:
            self._is_showing = False


class _Whole:
    def __init__(self, editor: _Editor, builder: MeasureBuilder) -> None:
        self._editor, self._builder = editor, builder
        self._pieces: dict[PieceBuilder, _Piece] = {}
        self._masses = _Masses(editor, builder.masses, editor.button("Add an interval", self._add_interval))
        self._data = _Message(color="gray", role="note")
        self._data_row = _row(self._data.pane, editor.button("Remove", partial(setattr, builder, "data", None)))
        self._list = _column()
        self.layout: pn.Column = _column(self._list, self._data_row, self._masses.layout)

    def _add_interval(self) -> None:
        self._builder.add(PieceBuilder(kind=FORMULA, formula="1", lo=0, hi=1))

    def _new_section(self, piece: PieceBuilder) -> "_Piece":
        return _Piece(self._editor, piece, self._editor.button("Remove", partial(self._builder.remove, piece)))

    def show(self, is_refused: bool) -> None:
        """Only if the whole `is_refused` is each term asked for its own refusal, which takes a check."""
        self._pieces = {piece: self._pieces.get(piece) or self._new_section(piece) for piece in self._builder.pieces}
        for number, section in enumerate(self._pieces.values(), 1):
            section.show(is_refused, f"Piece {number}")
        _fill(self._list, [section.layout for section in self._pieces.values()])
        self._masses.show(is_refused)
        data = self._builder.data
        self._data_row.visible = data is not None
        self._data.say(data and f"Data: {shortened(describe.words(data.parts), MAX_DATA_CHARACTERS)}")


class _Piece:
    def __init__(self, editor: _Editor, piece: PieceBuilder, *buttons: pn.widgets.Button) -> None:
        self._editor, self._piece = editor, piece
        self._kind = editor.input(pn.widgets.Select, partial(setattr, piece, "kind"), options=kinds())
        self._texts = texts = {
            name: editor.input(pn.widgets.TextInput, partial(setattr, piece, name), label=piece.param[name].label)
            for name in TEXT_FIELDS
        }
        self._knobs: dict[Knob, pn.Row] = {}
        self._sliders, self._remark = _column(), _Message(color=REMARK_COLOR, role="status")
        self._messages = {place: _Message() for place in ("formula", "ends", "knobs", "factors")}
        formula, ends, knobs, factors = (message.pane for message in self._messages.values())
        self.layout: pn.Column = _column(
            _row(self._kind, *buttons),
            *(texts["formula"], formula, self._remark.pane),
            *(_row(texts["lo"], texts["hi"]), ends),
            *(self._sliders, knobs),
            *(_row(texts["scale"], texts["left_exponent"], texts["right_exponent"]), factors),
            margin=(0, 0, 15, 0),
        )

    def show(self, is_refused: bool, title: str = "Measure") -> None:
        piece, is_formula = self._piece, self._piece.kind == FORMULA
        self._kind.param.update(label=title, value=piece.kind)
        for name, text in self._texts.items():
            text.param.update(value=getattr(piece, name), visible=is_formula or name == "scale")
        self._remark.say(is_formula and formula_remark(piece.formula, piece.knobs))
        self._knobs = {knob: self._knobs.get(knob) or self._new_row(knob) for knob in piece.knobs.values()}
        for knob, (slider, box) in self._knobs.items():
            value, lo, hi, step = map(float, (knob.value, knob.lo, knob.hi, knob.step))
            # Bokeh refuses a slider whose ends meet.
            slider.param.update(value=value, start=lo, end=hi if hi > lo else lo + step, step=step)
            box.param.update(value=value, step=step)
        _fill(self._sliders, list(self._knobs.values()))
        refusal = piece.refusal if is_refused else None
        for place, message in self._messages.items():
            message.say(refusal if refusal and place == self._place_of(refusal) else None)

    def _new_row(self, knob: Knob) -> pn.Row:
        def typed(value: float | None) -> None:
            # Otherwise the box goes back to the knob's value.
            if value is not None and math.isfinite(value):
                knob.value = value

        def dragged(value: float) -> None:
            # The browser adds steps in doubles, and a decimal means what it prints as: 1.7, not 1.7000000000000002.
            knob.value = round(value, SPARE_DECIMALS - math.floor(math.log10(knob.step)))

        slider = self._editor.input(pn.widgets.FloatSlider, dragged, label=knob.name, show_value=False)
        return _row(slider, self._editor.input(pn.widgets.FloatInput, typed, sizing_mode=None, width=85, align="end"))

    def _place_of(self, refusal: TtrvizError) -> str:
        if refusal.field in ("scale", "exponents"):
            return "factors"
        if self._piece.kind != FORMULA or refusal.field in self._piece.knobs:
            return "knobs"
        return "ends" if refusal.field in ("lo", "hi") else "formula"


class _Masses:
    def __init__(self, editor: _Editor, masses: MassesBuilder, *buttons: pn.widgets.Button) -> None:
        self._editor, self._masses = editor, masses
        self._first = 0
        self._pager = editor.input(pn.widgets.Select, partial(setattr, self, "_first"), label="Masses shown")
        self._rows = [self._new_row(place) for place in range(MASSES_PER_PAGE)]
        self._table, self._message = _column(), _Message()
        additions = _row(*buttons, editor.button("Add a mass", self._add))
        self.layout: pn.Column = _column(self._pager, self._table, self._message.pane, additions)

    def _new_row(self, place: int) -> pn.Row:
        cells = (self._editor.input(pn.widgets.TextInput, partial(self._typed, place, cell)) for cell in (0, 1))
        return _row(*cells, self._editor.button("Remove", partial(self._remove, place)))

    def _typed(self, place: int, cell: int, text: str) -> None:
        # The browser may report on a row that has just gone.
        if (index := self._first + place) < len(self._masses.rows):
            at, mass = self._masses.rows[index]
            self._masses.edit(index, *((at, text) if cell else (text, mass)))

    def _remove(self, place: int) -> None:
        self._masses.remove(self._first + place)

    def _add(self) -> None:
        self._first = count = len(self._masses.rows)
        self._masses.add(count + 1, 0.5)

    def show(self, is_refused: bool) -> None:
        rows = self._masses.rows
        starts = range(0, max(len(rows), 1), MASSES_PER_PAGE)
        self._first = first = min(self._first - self._first % MASSES_PER_PAGE, starts[-1])
        pages = {f"{start + 1} to {min(start + MASSES_PER_PAGE, len(rows))}": start for start in starts}
        self._pager.param.update(options=pages, value=first, visible=len(pages) > 1)
        for number, (row, (at, mass)) in enumerate(zip(self._rows, rows[first:]), first + 1):
            row[0].param.update(label=f"Position {number}", value=text_of(at))
            row[1].param.update(label=f"Mass {number}", value=text_of(mass))
        _fill(self._table, self._rows[: len(rows) - first])
        self._message.say(self._masses.refusal if is_refused else None)


class _Message:
    """Plain words, which may quote what a user typed."""

    def __init__(self, color: str = REFUSAL_COLOR, role: str = "alert") -> None:
        self._look = {"role": role, "style": f"border-left: 4px solid {color}; padding: 4px; overflow-wrap: anywhere"}
        self.pane = pn.pane.HTML(disable_math=True, visible=False, **_FILL)

    def say(self, words: object) -> None:
        self.pane.param.update(object=str(tag("div", str(words), **self._look)) if words else "", visible=bool(words))


def _row(*objects: pn.viewable.Viewable) -> pn.Row:
    return pn.Row(*objects, sizing_mode="stretch_width")


def _column(*objects: pn.viewable.Viewable, **options: object) -> pn.Column:
    return pn.Column(*objects, sizing_mode="stretch_width", **options)


def _fill(column: pn.Column, objects: list[pn.viewable.Viewable]) -> None:
    """Setting the same objects again would end a drag and lose the focus."""
    if column.objects != objects:
        column.objects = objects
