"""The point masses of a measure."""

import param

from ttrviz.api.measure import Measure
from ttrviz.builders.builder import Builder
from ttrviz.builders.state import MassesState, MeasureState
from ttrviz.core.numbers import RealLike


class MassesBuilder(Builder):
    """A list of point masses to edit. A bad row is kept, and raises only in `measure`.

    Attributes
    ----------
    rows : list of (position, mass)
        Numbers, or text as it was typed.
    value : Measure or None
        Read-only: the last good measure, and None while there are no rows.
    refusal : TtrvizError or None
        Read-only: why the present fields make no measure.
    changed : param.Event
        Fires on every edit.

    Examples
    --------
    >>> MassesBuilder(rows=[(2, "1/4")]).measure().moments(2)
    array([0.25, 0.5 ])
    """

    rows = param.List([])

    def __init__(self, **params: object) -> None:
        super().__init__(**params)
        self.param.watch(self._announce, "rows")
        self._start_here()

    def _state(self) -> MeasureState:
        return MeasureState((), MassesState(tuple(map(tuple, self.rows))), None)

    def _checked(self, state: MeasureState) -> Measure | None:
        return super()._checked(state) if state.masses.rows else None

    def add(self, at: RealLike, mass: RealLike = 1) -> None:
        """Append a mass.

        Parameters
        ----------
        at, mass : number or str
            Its position and its size.

        Examples
        --------
        >>> points = MassesBuilder()
        >>> points.add(2, "1/4")
        >>> points.rows
        [(2, '1/4')]
        """
        self.rows = [*self.rows, (at, mass)]

    def edit(self, index: int, at: RealLike, mass: RealLike) -> None:
        """Replace a mass.

        Parameters
        ----------
        index : int
            Its row, counted from 0.
        at, mass : number or str
            Its new position and size.

        Examples
        --------
        >>> points = MassesBuilder(rows=[(0, 1), (1, 1)])
        >>> points.edit(1, 3, 0.5)
        >>> points.rows
        [(0, 1), (3, 0.5)]
        """
        self.rows = [*self.rows[:index], (at, mass), *self.rows[index + 1 :]]

    def remove(self, index: int) -> None:
        """Remove a mass.

        Parameters
        ----------
        index : int
            Its row, counted from 0.

        Examples
        --------
        >>> points = MassesBuilder(rows=[(0, 1), (1, 1)])
        >>> points.remove(0)
        >>> points.rows
        [(1, 1)]
        """
        self.rows = [*self.rows[:index], *self.rows[index + 1 :]]

    def measure(self) -> Measure:
        """The masses as a measure.

        Returns
        -------
        Measure
            With one point for each distinct position.

        Raises
        ------
        TtrvizError
            If there are no rows, a cell is not a number, or a mass is negative.

        Examples
        --------
        >>> MassesBuilder(rows=[(0, 1), (1, 1)]).measure()
        <Measure: 2 point masses>
        """
        return MassesState(self.rows).measure()
