"""The explorer: a store, its sidebar, and six tabs of cards."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ttrviz.analysis.comparison import label_of, methods_by_key
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.measure import Measure, parts_of
from ttrviz.builders import MeasureBuilder
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TooFewCoefficients, TtrvizError
from ttrviz.dashboards import cards, controls, icons, link, notes, page, scenes
from ttrviz.dashboards.cards import Card
from ttrviz.dashboards.components import Text
from ttrviz.dashboards.live import Change, Live, Scene
from ttrviz.dashboards.sharing import Sharing
from ttrviz.dashboards.sidebar import Sidebar
from ttrviz.dashboards.store import MOST_RULE_POINTS, TABS, Store, Wish
from ttrviz.discretize.parts import discretize
from ttrviz.measures import describe
from ttrviz.plots.chart import Chart
from ttrviz.solve.registry import inapplicable_methods

PLAY_MILLISECONDS = 200


class Explorer(pn.viewable.Viewer):
    def __init__(self, store: Store, notice: str = "") -> None:
        page.set_up()
        super().__init__()
        self._store, self._notice = store, notice
        self._sidebar, self._sharing = Sidebar(store), Sharing(store, self._contents)
        self._live = Live(self._scene, self._failed, self._push)
        self._cards: dict[str, dict[str, Card]] = {}
        self._fields: dict[str, Any] = {}
        self._tab_controls: dict[str, Any] = {}
        self._player: Any = None
        self._measure: Measure | None = None
        self._shown_tab = ""
        self._formula = page.typeset()
        self._banner = Text(sizing_mode="stretch_width", margin=(0, 8))
        self._body = controls.column()
        sx = {
            "& .MuiTabs-root, & .MuiTab-root": {
                "minHeight": "36px",
                "textTransform": "none",
                "fontSize": "15px",
                "py": 0,
            }
        }
        tabs = pmui.Tabs(
            *((name, pn.Spacer(height=0, margin=0)) for name in TABS),
            active=TABS.index(store.tab),
            sizing_mode="stretch_width",
            margin=0,
            sx=sx,
        )
        tabs.param.watch(lambda event: setattr(store, "tab", TABS[event.new]), "active")
        store.param.watch(lambda event: setattr(tabs, "active", TABS.index(event.new)), "tab")
        top = controls.row(self._formula, self._sharing, min_height=50)
        main = controls.column(top, tabs, self._banner, self._body, self._live.beacon, margin=(0, 12))
        self._page = page.page("explorer", self._sidebar.__panel__(), main)
        self._open_tab()
        store.param.watch(self._changed, "changed")
        self._live.start(store.wish())

    def __panel__(self) -> Any:
        return self._page

    def _contents(self) -> list[Any]:
        """What is on the screen, for saving."""
        return [self._measure or [], *cards.contents(self._cards[self._shown_tab].values())]

    def _changed(self, event: Any) -> None:
        self._notice = ""
        self._open_tab()
        self._live.request(self._store.wish())

    def _open_tab(self) -> None:
        tab = self._store.tab
        if tab == self._shown_tab:
            return
        if tab not in self._cards:
            self._tab_controls[tab] = pn.FlexBox(*self._controls_of(tab), align_items="center", margin=(4, 0, 2, 0))
        # A Bokeh figure cannot come back once it has left the page, so a tab gets new cards each time.
        self._cards[tab] = {name: self._card(name) for name in scenes.SCENES[tab][1]}
        self._grid = cards.grid(self._cards[tab].values())
        self._body.objects = [self._tab_controls[tab], self._grid]
        self._shown_tab = tab

    def _card(self, name: str) -> Card:
        if name == "table":
            return Card(height="auto", wide=True)
        return Card(wide=name == "zeros", rendered=self._sidebar.masses.attach if name == "measure" else None)

    def _controls_of(self, tab: str) -> list[Any]:
        store, fixed = self._store, {"sizing_mode": "fixed", "width": 260}
        if tab == "Overview":
            return [controls.switch_between(store, "coefficient_view"), controls.switch_between(store, "error_view")]
        if tab == "Polynomials":
            self._fields["degrees"] = controls.tied_text("Degrees", store, "degrees", **fixed)
            self._fields["function"] = controls.tied_text("Function to expand", store, "function", **fixed)
            weighted = controls.tied(pmui.Switch(label="times √w", size="small", margin=(0, 16)), store, "weighted")
            return [self._fields["degrees"], weighted, self._fields["function"]]
        if tab == "Zeros":
            self._play = controls.button("Play", "play", self._toggle_play, variant="outlined")
            return [self._play]
        if tab == "Quadrature":
            self._fields["integrand"] = controls.tied_text("Integrand", store, "integrand", **fixed)
            points = controls.slider("Nodes of each rule", True, start=2, end=MOST_RULE_POINTS, **fixed)
            return [controls.tied(points, store, "points"), self._fields["integrand"]]
        if tab == "Stability":
            options = {label_of(key): key for key in store.param.suspect.objects}
            return [
                controls.tied(
                    pmui.Select(label="Method", options=options, size="small", width=160, margin=(5, 8)),
                    store,
                    "suspect",
                )
            ]
        return []

    def _toggle_play(self) -> None:
        """Sweep N from 1 up to where it stands, each step when the last has been drawn."""
        if self._player is None:
            last, self._store.n = self._store.n, 1
            self._player = pn.state.add_periodic_callback(partial(self._play_step, last), PLAY_MILLISECONDS)
            self._play.param.update(label="Pause", icon=icons.icon("pause"))
        else:
            self._player.stop()
            self._player = None
            self._play.param.update(label="Play", icon=icons.icon("play"))

    def _play_step(self, last: int) -> None:
        if self._store.n >= last or self._store.tab != "Zeros":
            self._toggle_play()
        elif self._live.idle:
            self._store.n = min(last, self._store.n + 1 + self._store.n // 60)

    def _scene(self, wish: Wish) -> Scene:
        shown = self._cards[wish["tab"]]
        mu, made = scenes.measure_of(wish)
        self._measure = mu
        header = (describe.latex(parts_of(mu), values=False), inapplicable_methods(mu.parts), scenes.caveat(mu, wish))
        yield {"page": lambda: partial(self._show_header, wish, *header)}
        for drawings in scenes.SCENES[wish["tab"]][0](wish, mu, made):
            yield {name: partial(self._paint, shown[name], *drawing) for name, drawing in drawings.items()}

    def _paint(self, card: Card, make: Any, *args: Any) -> Change:
        change = card.prepare(make(*args))

        def quietly() -> None:
            self._sidebar.masses.pushing = True
            change()
            self._sidebar.masses.pushing = False
            if isinstance(card.content, Chart) and card is self._cards.get("Overview", {}).get("measure"):
                self._sidebar.x_range = card.content.x_range

        return quietly

    def _show_header(self, wish: Wish, latex: str, reasons: dict[str, str], caveat: str) -> None:
        self._formula.object = f"$${latex}$$"
        self._sidebar.grey_out(reasons)
        self._show_problem(wish, None, caveat)

    def _failed(self, refusal: TtrvizError, wish: Wish) -> Change:
        return partial(self._show_problem, wish, refusal, "")

    def _show_problem(self, wish: Wish, refusal: TtrvizError | None, caveat: str) -> None:
        where, field, message = getattr(refusal, "where", None), getattr(refusal, "field", None), str(refusal or "")
        self._sidebar.complain(where, field, message)
        for name, widget in self._fields.items():
            controls.mark(widget, message if name == field else "")
        if refusal is not None:
            beside_a_field = where is not None or field in ("n", *self._fields)
            caveat = (
                "These plots are stale: see the message beside the field."
                if beside_a_field
                else f"{message} These plots are stale."
            )
        self._banner.html = notes.paragraph(f"{self._notice} {caveat}".strip(), "bad")
        self._grid.styles = self._grid.styles | {"opacity": "1" if refusal is None else "0.4"}
        if self._live.document and not self._notice and len(state := link.encode(wish.state)) <= link.MOST_LINK_LENGTH:
            self._live.beacon.query = state

    def _push(self) -> None:
        if self._live.document is None:
            for card in self._cards[self._shown_tab].values():
                card.push()


def explore(
    mu: Measure | MeasureBuilder | None = None,
    n: int | None = None,
    methods: Iterable[MethodChoice] | None = None,
    bits: int = DOUBLE_BITS,
) -> Explorer:
    """The explorer, for a notebook cell or for `.servable()`. `methods` may hold functions (mu, n) -> (a, b)."""
    if (state := page.state_in_address()) and mu is None:
        try:
            store, had_data = link.opened(state, lambda found: (link.restored_store(found), found.get("data")))
        except TtrvizError as refusal:
            return Explorer(Store(), str(refusal))
        return Explorer(
            store, "This view had data from a file, which a link cannot hold. Upload it again." if had_data else ""
        )
    builder = mu if mu is None or isinstance(mu, MeasureBuilder) else MeasureBuilder.of(mu)
    chosen = {key: method for key, method in methods_by_key(methods).items() if key != "auto"}
    custom = {key: method for key, method in chosen.items() if callable(method)}
    n = _default_n(mu) if n is None else limits.whole_number(n, "n", 1, limits.PAGE_MAX_N)
    bits = limits.whole_number(bits, "bits", limits.MIN_BITS, limits.PAGE_MAX_BITS)
    return Explorer(Store(custom, builder=builder, n=n, bits=bits, methods=list(chosen)))


def _default_n(mu: Any) -> int:
    try:
        if isinstance(mu, Measure):
            discretize(parts_of(mu), Store.n, DOUBLE_BITS)
    except TooFewCoefficients as shortage:
        return max(shortage.most, 1)
    except TtrvizError:
        pass  # The page shows it, beside the field.
    return Store.n
