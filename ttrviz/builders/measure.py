"""A whole measure: any number of pieces, point masses, and perhaps data that has no sliders."""

import param
from param.parameterized import Event, Watcher, batch_call_watchers

from ttrviz.api.measure import Measure, MeasureLike, as_measure, is_measure_like
from ttrviz.builders.builder import HIDDEN, Builder
from ttrviz.builders.masses import MassesBuilder
from ttrviz.builders.piece import PieceBuilder, piece_state, restore_piece
from ttrviz.builders.recognition import as_family, as_formula, as_mass_rows
from ttrviz.builders.state import MassesState, MeasureState
from ttrviz.core import limits
from ttrviz.core.numbers import text_of


class _MeasureSelector(param.ClassSelector):
    """It takes a SciPy distribution as its measure."""

    def __set__(self, owner: object, value: object) -> None:
        super().__set__(owner, as_measure(value) if is_measure_like(value) else value)


class MeasureBuilder(Builder):
    """A measure to edit: the sum of `pieces`, `masses` and `data`.

    Attributes
    ----------
    pieces : list of PieceBuilder
    masses : MassesBuilder
    data : Measure or None
        A measure taken as it is, such as samples or a NumPy function.
    value : Measure or None
        Read-only: the last good measure, for `pn.bind`, `param.depends` and `.rx`.
    refusal : TtrvizError or None
        Read-only: why the present fields make no measure.
    changed : param.Event
        Fires on every edit, however deep: of a piece, a knob or a mass.

    Examples
    --------
    >>> builder = MeasureBuilder(pieces=[PieceBuilder(kind="jacobi")])
    >>> builder.masses.add(2, 1)
    >>> builder.measure().moments(2)
    array([3., 2.])
    """

    pieces = param.List([], item_type=PieceBuilder, precedence=HIDDEN)
    masses = param.ClassSelector(class_=MassesBuilder, constant=True)
    data = _MeasureSelector(class_=Measure, doc="A measure taken as it is, such as samples or a NumPy function.")

    def __init__(self, **params: object) -> None:
        super().__init__(**{"masses": MassesBuilder(), **params})
        self._watchers: list[Watcher] = []
        self._follow_pieces()
        self.masses.param.watch(self._announce, "rows")
        self.param.watch(self._announce, "data")
        self.param.watch(self._follow_pieces, "pieces")
        self._start_here()

    def _state(self) -> MeasureState:
        return measure_state(self)

    def _follow_pieces(self, *events: Event) -> None:
        for watcher in self._watchers:
            watcher.inst.param.unwatch(watcher)
        self._watchers = [piece.param.watch(self._announce, "changed") for piece in self.pieces]
        self._announce()

    def add(self, piece: PieceBuilder) -> None:
        """Append a piece.

        Parameters
        ----------
        piece : PieceBuilder

        Raises
        ------
        TtrvizError
            If there are 50 pieces already.

        Examples
        --------
        >>> builder = MeasureBuilder()
        >>> builder.add(PieceBuilder(kind="formula", formula="1", lo=0, hi=2))
        >>> builder.measure()
        <Measure: 1 on (0, 2)>
        """
        limits.at_most(len(self.pieces) + 1, limits.MAX_PIECES, "pieces in the measure")
        self.pieces = [*self.pieces, piece]

    def remove(self, piece: PieceBuilder) -> None:
        """Remove a piece, if it is there.

        Parameters
        ----------
        piece : PieceBuilder

        Examples
        --------
        >>> builder = MeasureBuilder(pieces=[PieceBuilder()])
        >>> builder.remove(builder.pieces[0])
        >>> builder.pieces
        []
        """
        self.pieces = [other for other in self.pieces if other is not piece]

    def measure(self) -> Measure:
        """The sum, as it stands.

        Returns
        -------
        Measure
            A value of its own, which later edits do not change.

        Raises
        ------
        TtrvizError
            If the builder is empty, or a piece or a mass cannot be read.

        Examples
        --------
        >>> import ttrviz as tv
        >>> MeasureBuilder(pieces=[PieceBuilder(kind="hermite")]).measure() == tv.hermite()
        True
        """
        return measure_state(self).measure_aloud()

    def python(self) -> str:
        """A Python expression for the measure, in which the package is `tv` and the data is `data`.

        Returns
        -------
        str

        Raises
        ------
        TtrvizError
            If a formula or a mass cannot be read.

        Examples
        --------
        >>> MeasureBuilder(pieces=[PieceBuilder(kind="laguerre")]).python()
        'tv.laguerre(alpha=0)'
        """
        return measure_state(self).python()

    @classmethod
    def of(cls, mu: MeasureLike) -> "MeasureBuilder":
        """A builder of a given measure. Whatever in it cannot be edited becomes `data`.

        Parameters
        ----------
        mu : Measure or SciPy distribution

        Returns
        -------
        MeasureBuilder
            Its `measure()` is the same measure.

        Raises
        ------
        TtrvizError
            If `mu` is not a measure.

        Examples
        --------
        >>> import ttrviz as tv
        >>> builder = MeasureBuilder.of(tv.freud(6) + tv.masses([2], [0.5]))
        >>> builder.pieces[0].knobs["alpha"].value, builder.masses.rows
        (6.0, [(2.0, 0.5)])
        """
        mu = as_measure(mu)
        # A family may have several parts, so the whole is tried before each part.
        if (family := as_family(mu)) is not None:
            return cls(pieces=[family])
        pieces, fixed_parts = [], []
        masses: list[tuple[float, float]] = []
        for part in mu.parts:
            if (piece := as_family(Measure((part,))) or as_formula(part)) is not None:
                pieces.append(piece)
            elif (rows := as_mass_rows(part)) and len(masses) + len(rows) <= limits.PAGE_MAX_MASSES:
                masses += rows
            else:
                fixed_parts.append(part)
        data = Measure(tuple(fixed_parts)) if fixed_parts else None
        return cls(pieces=pieces, masses=MassesBuilder(rows=masses), data=data)


def measure_state(builder: MeasureBuilder) -> MeasureState:
    rows = tuple((text_of(at), text_of(mass)) for at, mass in builder.masses.rows)
    return MeasureState(tuple(map(piece_state, builder.pieces)), MassesState(rows), builder.data)


def restore_builder(builder: MeasureBuilder, state: MeasureState) -> None:
    """The inverse of `measure_state`. The builder's pieces are edited in place, since its owner may hold them."""
    pieces = builder.pieces[: len(state.pieces)]
    pieces += [PieceBuilder() for _ in state.pieces[len(pieces) :]]
    # So that `value` passes through no measure that is half restored.
    with batch_call_watchers(builder):
        for piece, piece_as_it_was in zip(pieces, state.pieces):
            restore_piece(piece, piece_as_it_was)
        if measure_state(builder).masses != state.masses:
            builder.masses.rows = list(state.masses.rows)
        builder.param.update(pieces=pieces, data=state.data)
