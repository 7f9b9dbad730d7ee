"""The point masses of a measure."""

import param

from ttrviz.api.measure import Measure
from ttrviz.builders.state import MassesState
from ttrviz.core.numbers import RealLike


class MassesBuilder(param.Parameterized):
    """A list of point masses to edit. Nothing is checked until `measure` is called.

    Attributes
    ----------
    rows : list of (position, mass)
        Numbers, or text as it was typed. Watch it to follow every edit.

    Examples
    --------
    >>> MassesBuilder(rows=[(2, "1/4")]).measure().moments(2)
    array([0.25, 0.5 ])
    """

    rows = param.List([])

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
