"""The nodes and weights of a fine and a coarse rule on each of several panels, or cells of a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ttrviz.core.arithmetic import Arithmetic, Array
from ttrviz.core.caches import cached_property
from ttrviz.core.nodes import Nodes


@dataclass(frozen=True, eq=False)
class PanelNodes:
    """Each array has a row for each panel: `fine_order` entries for the fine rule, then those of the coarse one.

    As in `Nodes`, the points are origin + x and the weights exp(level + log_weights). `weight_errors` bounds the
    relative error with which each weight was evaluated.
    """

    x: Array
    log_weights: Array
    weight_errors: Array
    fine_order: int
    arithmetic: Arithmetic
    origin: Fraction
    level: Fraction = Fraction(0)

    def __len__(self) -> int:
        return len(self.x)

    def only(self, panels: Array | slice) -> "PanelNodes":
        arrays = self.x[panels], self.log_weights[panels], self.weight_errors[panels]
        return PanelNodes(*arrays, self.fine_order, self.arithmetic, self.origin, self.level)

    def fine(self, values: Array) -> Array:
        """The entries that belong to the fine rule, of values that have one for each node along their last axis."""
        return values[..., : self.fine_order]

    def coarse(self, values: Array) -> Array:
        return values[..., self.fine_order :]

    @cached_property
    def fine_nodes(self) -> Nodes:
        return self._nodes(self.fine(self.x), self.fine(self.log_weights))

    @cached_property
    def coarse_nodes(self) -> Nodes:
        return self._nodes(self.coarse(self.x), self.coarse(self.log_weights))

    def all_nodes(self) -> Nodes:
        """The nodes of both rules, row after row."""
        return self._nodes(self.x, self.log_weights)

    def _nodes(self, x: Array, log_weights: Array) -> Nodes:
        return Nodes(x.ravel(), log_weights.ravel(), self.arithmetic, self.origin, self.level)


def stacked(pieces: Sequence[PanelNodes]) -> PanelNodes:
    """The panels of all the pieces, which must have the same orders, origin and level."""
    return replace(
        pieces[0],
        x=np.concatenate([piece.x for piece in pieces]),
        log_weights=np.concatenate([piece.log_weights for piece in pieces]),
        weight_errors=np.concatenate([piece.weight_errors for piece in pieces]),
    )
