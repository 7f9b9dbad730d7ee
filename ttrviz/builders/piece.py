"""One piece of a measure: a named family, or a formula on an interval."""

from collections.abc import Collection, Iterable, Mapping
from functools import partial

import param
from param.parameterized import Event

from ttrviz.api.families import FAMILIES
from ttrviz.api.measure import Measure
from ttrviz.builders.builder import HIDDEN, Builder
from ttrviz.builders.knob import Knob
from ttrviz.builders.state import (
    FORMULA,
    KnobState,
    MassesState,
    MeasureState,
    PieceState,
    latest_knobs,
    parameter_names,
)
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import text_of
from ttrviz.quadrature.interval import end_text

TEXT_FIELDS = ("formula", "lo", "hi", "scale", "left_exponent", "right_exponent")
KNOB_FIELDS = ("value", "lo", "hi", "step")


def kinds() -> dict[str, str]:
    """Each kind of piece, by the label that a list shows for it."""
    return {family.label: key for key, family in FAMILIES.items()} | {"Formula": FORMULA}


class PieceBuilder(Builder):
    """A weight to edit: a named family, or a formula on an interval.

    Parameters
    ----------
    values : mapping of str to float, optional
        Starting values for the knobs.
    **params
        Any of the attributes. A number given for a text is turned into text.

    Attributes
    ----------
    kind : str
        The name of a family, such as "jacobi", or "formula".
    formula, lo, hi : str
        The weight and its interval, if `kind` is "formula".
    scale : str
        A positive number that multiplies the piece.
    left_exponent, right_exponent : str
        Optional for a formula: the power of the distance to each end.
    knobs : dict of str to Knob
        One for each parameter of the family, or each free name of the formula. A name that leaves the formula
        and comes back has its old knob.
    value : Measure or None
        Read-only: the last good measure.
    refusal : TtrvizError or None
        Read-only: why the present fields make no measure.
    changed : param.Event
        Fires on every edit, those of the knobs included.

    Raises
    ------
    TtrvizError
        If `values` names a parameter that the piece does not have.

    Examples
    --------
    >>> piece = PieceBuilder(kind="formula", formula="exp(-x^4 + t*x^2)")
    >>> piece.knobs["t"].value = 2.5
    >>> piece.measure()
    <Measure: exp(-x^4 + t*x^2) on (-inf, inf) with t = 2.5>
    """

    kind = param.Selector(default="freud", objects=kinds())
    formula = param.String("exp(-x^2)", label="Weight w(x)")
    lo = param.String("-inf", label="From", doc="The left end: a number, a constant such as pi/2, or -inf.")
    hi = param.String("inf", label="To", doc="The right end.")
    scale = param.String("1", doc="A positive number that multiplies the piece.")
    left_exponent = param.String("", doc="Optional: the power of the distance to the left end.")
    right_exponent = param.String("", doc="Optional: the same at the right end.")
    knobs = param.Dict({}, precedence=HIDDEN)

    def __init__(self, values: Mapping[str, float] | None = None, **params: object) -> None:
        kind = params.pop("kind", type(self).kind)
        texts = {name: _text(name, value) for name, value in params.items() if name in TEXT_FIELDS}
        super().__init__(**(params | texts))
        # The table of families may have gained a row since this class was defined.
        self.param.kind.objects = kinds()
        self.kind = kind
        self.known_knobs: dict[str, Knob] = {}
        self.knobs = self._new_knobs(given=values or ())
        for name, value in (values or {}).items():
            if name not in self.knobs:
                raise TtrvizError(f"This piece has no parameter {name!r}.", "values")
            self.knobs[name].value = value
        self.param.watch(self._edited, ["kind", *TEXT_FIELDS])
        self._start_here()

    def measure(self) -> Measure:
        """The piece as a measure.

        Returns
        -------
        Measure
            The weight at the knobs' values, times `scale`.

        Raises
        ------
        TtrvizError
            If a field cannot be read, or a value is outside what the family allows.

        Examples
        --------
        >>> PieceBuilder({"alpha": 2}, kind="laguerre").measure().moments(2).round(12)
        array([2., 6.])
        """
        return piece_state(self).measure_aloud()

    def _state(self) -> MeasureState:
        return MeasureState((piece_state(self),), MassesState(()), None)

    def _edited(self, *events: Event) -> None:
        if any(event.name == "kind" for event in events):
            self.knobs = self._new_knobs()
        elif self.kind == FORMULA:
            read_formula(self, given=self.knobs)
        _announce(self)

    def _new_knobs(self, given: Collection[str] = ()) -> dict[str, Knob]:
        if self.kind == FORMULA:
            return _formula_knobs(self, _free_names(self.formula, given, if_unreadable=()))
        return {
            each.name: _new_knob(self, each.name, value=each.default, lo=each.lo, hi=each.hi, step=each.step)
            for each in FAMILIES[self.kind].sliders
        }


def read_formula(piece: PieceBuilder, given: Collection[str]) -> None:
    """Give each parameter a knob. Those that stay keep theirs, as all do while the formula is half typed.

    The names that are `given` are parameters, even where a function has the same name.
    """
    names = _free_names(piece.formula, given, if_unreadable=tuple(piece.knobs))
    if piece.kind == FORMULA and names != tuple(piece.knobs):
        piece.known_knobs |= piece.knobs
        piece.knobs = _formula_knobs(piece, names)
        _announce(piece)


def _formula_knobs(piece: PieceBuilder, names: Collection[str]) -> dict[str, Knob]:
    """A name that comes back, as when a formula is typed again, gets the knob that it had."""
    knobs = {name: piece.known_knobs.get(name) or _new_knob(piece, name) for name in names}
    piece.known_knobs = latest_knobs(piece.known_knobs, knobs)
    return knobs


def _free_names(formula: str, given: Collection[str], if_unreadable: tuple[str, ...]) -> tuple[str, ...]:
    try:
        return tuple(parameter_names(formula, given))
    except TtrvizError:
        return if_unreadable


def _new_knob(piece: PieceBuilder, name: str, **numbers: float) -> Knob:
    knob = Knob(name=name, **numbers)
    knob.param.watch(partial(_announce, piece), list(KNOB_FIELDS))
    return knob


def _announce(piece: PieceBuilder, *events: Event) -> None:
    piece.param.trigger("changed")


def _text(field: str, value: object) -> str:
    return end_text(value) if field in ("lo", "hi") else text_of(value)


def piece_state(piece: PieceBuilder) -> PieceState:
    knobs = {name: KnobState(knob.value, knob.lo, knob.hi, knob.step) for name, knob in piece.knobs.items()}
    return PieceState(kind=piece.kind, knobs=knobs, **{name: getattr(piece, name) for name in TEXT_FIELDS})


def restore_piece(piece: PieceBuilder, state: PieceState) -> None:
    """The inverse of `piece_state`."""
    piece.param.update(kind=state.kind, **{name: getattr(state, name) for name in TEXT_FIELDS})
    restore_knobs(piece, state.knobs)


def restore_knobs(piece: PieceBuilder, knobs: Mapping[str, Iterable[float]]) -> None:
    """Each has the numbers of a `KnobState`. Those that the piece has no use for are passed over."""
    read_formula(piece, given=knobs)
    for name, numbers in knobs.items():
        if name in piece.knobs:
            piece.knobs[name].param.update(dict(zip(KNOB_FIELDS, numbers)))
