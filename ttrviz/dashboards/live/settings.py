"""A board for a page whose whole state is the parameters of one object: its settings."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import param
from panel.viewable import Viewable

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.live import link
from ttrviz.dashboards.live.board import Board, Drawings
from ttrviz.dashboards.live.cards import Card
from ttrviz.dashboards.widgets.layout import grid

Values = Mapping[str, Any]


def settings_from_address(kind: type[param.Parameterized]) -> tuple[param.Parameterized, str]:
    """The settings in the page's address and no notice; or the default ones, and a notice that says why."""
    text = link.in_address()
    if not text:
        return kind(), ""
    try:
        return link.restored(text, partial(_settings_of, kind)), ""
    except TtrvizError as refusal:
        return kind(), str(refusal)


def follow_settings(
    settings: param.Parameterized,
    draw: Callable[..., Drawings],
    cards: Mapping[str, Card],
    plots: Viewable | None = None,
    notice: str = "",
    budget: float = limits.PAGE_SECONDS,
) -> Board[Values]:
    """A started board that calls `draw`, with each setting as a keyword, whenever one changes.

    `plots` lays the cards out, by default as a grid.
    """
    board: Board[Values] = Board(lambda values: draw(**values), link_state=dict, notice=notice, budget=budget)
    board.layout.margin = (6, 12)
    board.set_cards(cards, grid(cards.values()) if plots is None else plots)
    settings.param.watch(lambda *events: board.redraw(_values(settings)), _names(settings))
    board.start(_values(settings))
    return board


def _settings_of(kind: type[param.Parameterized], state: link.LinkState) -> param.Parameterized:
    return kind(**{name: state[name] for name in state if name in _names(kind)})


def _names(settings: param.Parameterized | type[param.Parameterized]) -> list[str]:
    # param gives every object a parameter called "name".
    return [name for name in settings.param if name != "name"]


def _values(settings: param.Parameterized) -> Values:
    return {name: getattr(settings, name) for name in _names(settings)}
