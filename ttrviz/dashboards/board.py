"""A live grid of cards, for the pages that are simpler than the explorer."""

import io
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import panel_material_ui as pmui
import param

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import cards, controls, link, notes, page
from ttrviz.dashboards.cards import Card
from ttrviz.dashboards.components import Text
from ttrviz.dashboards.export import html_of
from ttrviz.dashboards.live import Live, Scene
from ttrviz.dashboards.scenes import Drawings


def settings_from_address(kind: Callable[..., Any]) -> tuple[Any, str]:
    """The settings in the page's address; or the default ones, and why."""
    try:
        state = page.state_in_address()
        return link.opened(
            state, lambda found: kind(**{k: found[k] for k in found if k in _names(kind)})
        ) if state else kind(), ""
    except TtrvizError as refusal:
        return kind(), str(refusal)


def _names(settings: Any) -> list[str]:
    return [name for name in settings.param if name != "name"]


class Board:
    """Redraws `shown` from `draw(values)` whenever a parameter of `settings` changes."""

    def __init__(
        self,
        settings: param.Parameterized,
        draw: Callable[[Mapping[str, Any]], Drawings],
        shown: Mapping[str, Card],
        notice: str = "",
        budget: float = limits.PAGE_SECONDS,
    ) -> None:
        self.settings, self.draw, self.cards, self._notice = settings, draw, shown, notice
        self.banner = Text(sizing_mode="stretch_width", margin=(0, 8))
        self.live = Live(self._scene, lambda refusal, values: partial(self._say, values, refusal), self._push, budget)
        self._body: Any = None

    def start(self, *body: Any) -> Any:
        """The board's layout, with its first picture on the way."""
        self._body = controls.column(*(body or [cards.grid(self.cards.values())]))
        self.settings.param.watch(self._changed, _names(self.settings))
        self.live.start(self._values())
        return controls.column(self.banner, self._body, self.live.beacon, margin=(6, 12))

    def saving(self, layout: Any) -> Any:
        """The layout, made known to `tv.save` as a view of these cards."""
        layout._contents = partial(cards.contents, self.cards.values())
        return layout

    def download_button(self) -> Any:
        def html() -> io.BytesIO:
            return io.BytesIO(html_of(cards.contents(self.cards.values())).encode())

        look = {"variant": "text", "size": "small", "sx": {"textTransform": "none"}}
        return pmui.FileDownload(callback=html, filename="view.html", label="Save this view as HTML", **look)

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self.settings, name) for name in _names(self.settings)}

    def _changed(self, *events: Any) -> None:
        self._notice = ""
        self.live.request(self._values())

    def _scene(self, values: Mapping[str, Any]) -> Scene:
        for drawings in self.draw(values):
            yield {name: self.cards[name].painter(*drawing) for name, drawing in drawings.items()}
        yield {"": lambda: partial(self._say, values, None)}

    def _say(self, values: Mapping[str, Any], refusal: TtrvizError | None) -> None:
        self.banner.html = notes.paragraph(
            self._notice if refusal is None else f"{refusal} These plots are stale.", "bad"
        )
        self._body.styles = {"opacity": "1" if refusal is None else "0.4"}
        if self.live.document and not self._notice:
            self.live.beacon.query = link.encode(values)

    def _push(self) -> None:
        if self.live.document is None:
            for card in self.cards.values():
                card.push()
