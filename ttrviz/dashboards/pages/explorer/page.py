"""`tv.explore`: a store, its sidebar and its toolbar, around a board that shows one tab at a time."""

from collections.abc import Iterable
from functools import partial

import panel as pn
from panel.viewable import Viewable
from param.parameterized import Event

from ttrviz.analysis.comparison import methods_by_key
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.measure import Measure
from ttrviz.builders import MeasureBuilder
from ttrviz.builders.checking import checked_measure, starting_n
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards import hosting
from ttrviz.dashboards.live import link
from ttrviz.dashboards.live.board import Board, Drawings
from ttrviz.dashboards.live.cards import FIT_CONTENT, Card
from ttrviz.dashboards.live.doubts import report_reference
from ttrviz.dashboards.live.job import Update
from ttrviz.dashboards.pages import frame
from ttrviz.dashboards.pages.explorer.links import link_state, open_link
from ttrviz.dashboards.pages.explorer.measure_card import MeasureCard
from ttrviz.dashboards.pages.explorer.sidebar import Sidebar
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.pages.explorer.tab_controls import TabControls, tab_strip
from ttrviz.dashboards.pages.explorer.tabs import TABS
from ttrviz.dashboards.pages.explorer.toolbar import Toolbar
from ttrviz.dashboards.widgets.layout import column, grid, row
from ttrviz.measures import describe
from ttrviz.solve.registry import AUTO, inapplicable_methods


def explore(
    mu: Measure | MeasureBuilder | None = None,
    n: int | None = None,
    methods: Iterable[MethodChoice] | None = None,
    bits: int = DOUBLE_BITS,
) -> "Explorer":
    """The explorer: edit a measure, and see its coefficients, polynomials and rules, and where each method fails.

    Parameters
    ----------
    mu : Measure or MeasureBuilder, optional
        By default the Freud weight exp(-x^4) or, on a server, the view in the visitor's link. A builder
        stays tied to the page, so an edit of either shows in the other.
    n : int, optional
        How many coefficients, up to 500. By default 60, or as many as the measure has.
    methods : list of str or function, optional
        The methods to compare, by default all. A function takes (mu, n) and returns (a, b).
    bits : int
        The precision that they run in, from 11 to 512.

    Returns
    -------
    panel.viewable.Viewer
        Show it in a notebook cell, put it in a Panel layout, call its `servable()`, or give it to `tv.save`.

    Raises
    ------
    TtrvizError
        If `mu` is not a measure, a method is unknown, or `n` or `bits` is out of range. A measure that
        cannot be computed gets a message on the page.

    Examples
    --------
    >>> import ttrviz as tv
    >>> page = tv.explore(tv.jacobi(), n=20, methods=["hd", "sp"]).servable()
    """
    if mu is None and (text := link.in_address()):
        opened = open_link(text)
        return Explorer(opened.store, opened.notice)
    builder = mu if mu is None or isinstance(mu, MeasureBuilder) else MeasureBuilder.of(mu)
    chosen = {key: method for key, method in methods_by_key(methods).items() if key != AUTO}
    custom = {key: method for key, method in chosen.items() if callable(method)}
    if n is None:
        n = starting_n(mu, Store.n) if isinstance(mu, Measure) else Store.n
    n = limits.whole_number(n, "n", 1, limits.PAGE_MAX_N)
    bits = limits.whole_number(bits, "bits", limits.MIN_BITS, limits.PAGE_MAX_BITS)
    return Explorer(Store(builder, custom, n=n, bits=bits, methods=list(chosen)))


class Explorer(pn.viewable.Viewer):
    """The page of a store. Its `store` and `board` are the package's own, and may change in any release."""

    def __init__(self, store: Store, notice: str = "") -> None:
        hosting.set_up()
        super().__init__()
        self.store = store
        self.board = Board(draw, link_state, notice, show_beside_field=self._show_beside_field)
        self._sidebar = Sidebar(store)
        self._header = Header(self._sidebar)
        self._tab_controls = TabControls(store, lambda: self.board.is_idle)
        top = row(self._header.formula, Toolbar(store, self.board), min_height=50)
        main = column(top, tab_strip(store), self.board.layout, margin=(0, 12))
        self._page = frame.framed("explorer", pn.panel(self._sidebar), main)
        self._open_tab()
        store.param.watch(self._changed, "changed")
        self.board.start(store.snapshot())

    def __panel__(self) -> Viewable:
        return self._page

    def _changed(self, event: Event) -> None:
        if self.store.tab != self._shown_tab:
            self._open_tab()
        self.board.redraw(self.store.snapshot())

    def _open_tab(self) -> None:
        self._shown_tab = tab = self.store.tab
        # A Bokeh figure cannot come back once it has left the page, so a tab gets new cards each time.
        cards = {name: self._new_card(name) for name in TABS[tab].cards}
        self.board.set_cards({"header": self._header, **cards}, grid(cards.values()), [self._tab_controls.of(tab)])

    def _new_card(self, name: str) -> Card:
        match name:
            case "measure":
                return MeasureCard(self.store.builder.masses, self._sidebar.set_plotted_range)
            case "table":
                return Card(height=FIT_CONTENT, wide=True)
            case "zeros":
                return Card(wide=True)
        return Card()

    def _show_beside_field(self, refusal: TtrvizError | None) -> bool:
        is_in_sidebar = self._sidebar.show_refusal(refusal)
        is_in_tab = self._tab_controls.show_refusal(refusal)
        return is_in_sidebar or is_in_tab


class Header:
    """What every tab shows of the measure: its formula, and which methods do not apply to it."""

    def __init__(self, sidebar: Sidebar) -> None:
        self._sidebar = sidebar
        self.formula = frame.formula_pane()
        self.content: Measure | None = None

    def prepare(self, content: Measure) -> Update:
        latex, reasons = describe.latex(content.parts, values=False), inapplicable_methods(content.parts)
        return partial(self._show, content, latex, reasons)

    def _show(self, mu: Measure, latex: str, reasons: dict[str, str]) -> None:
        self.content = mu
        self.formula.object = f"$${latex}$$"
        self._sidebar.disable_methods(reasons)


def draw(snapshot: Snapshot) -> Drawings:
    measure = checked_measure(snapshot.measure, snapshot.n)
    report_reference(measure.whole, snapshot.n)
    yield {"header": measure.whole}
    yield from TABS[snapshot.tab].draw(snapshot, measure)
