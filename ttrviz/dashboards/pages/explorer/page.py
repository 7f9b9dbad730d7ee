"""`tv.explore`: a measure to edit in the sidebar, and one tab of plots at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import panel as pn
from markupsafe import Markup

from ttrviz.analysis.comparison import methods_by_key
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.builders import MeasureBuilder
from ttrviz.builders.checking import checked_measure, starting_n
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.live.doubts import report_reference
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.live.link import LinkState
from ttrviz.dashboards.pages.dialogs import TextDialog
from ttrviz.dashboards.pages.download import FileChoice
from ttrviz.dashboards.pages.explorer import links, starts
from ttrviz.dashboards.pages.explorer.files import FILES
from ttrviz.dashboards.pages.explorer.inside_tab import step_slider, step_strip
from ttrviz.dashboards.pages.explorer.map_tab import KEY_CARD, PICK_KEY
from ttrviz.dashboards.pages.explorer.mass_plot import accept_pointer_edits
from ttrviz.dashboards.pages.explorer.player import Player
from ttrviz.dashboards.pages.explorer.sidebar import Sidebar, belongs_in_sidebar, sliders_of
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.pages.explorer.tab_controls import TEXT_SETTINGS, controls_of_card, points_slider, tab_strip
from ttrviz.dashboards.pages.explorer.tabs import LOOKS, TABS, cards_of
from ttrviz.dashboards.pages.explorer.upload import UploadDialog, UploadedMeasure
from ttrviz.dashboards.pages.site import SitePage
from ttrviz.dashboards.stories import Story
from ttrviz.dashboards.widgets.equations import equations
from ttrviz.dashboards.widgets.markup import NOTHING, Attribute, Content
from ttrviz.dashboards.widgets.notes import MeasureHeading, measure_heading
from ttrviz.dashboards.widgets.sliders import Slider
from ttrviz.plots.chart import Chart
from ttrviz.plots.overview import MASSES
from ttrviz.solve.registry import AUTO


def explore(
    mu: MeasureLike | MeasureBuilder | None = None,
    n: int | None = None,
    methods: Iterable[MethodChoice] | None = None,
    bits: int = DOUBLE_BITS,
) -> "Explorer":
    """The explorer: edit a measure, and see its coefficients, polynomials and rules, and where each method fails.

    Parameters
    ----------
    mu : Measure, SciPy distribution or MeasureBuilder, optional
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
    if mu is not None and not isinstance(mu, MeasureBuilder):
        mu = as_measure(mu)
    builder = mu if mu is None or isinstance(mu, MeasureBuilder) else MeasureBuilder.of(mu)
    chosen = {key: method for key, method in methods_by_key(methods).items() if key != AUTO}
    custom = {key: method for key, method in chosen.items() if callable(method)}
    if n is None:
        n = starting_n(mu, Store.n) if isinstance(mu, Measure) else Store.n
    n = limits.whole_number(n, "n", 1, limits.PAGE_MAX_N)
    bits = limits.whole_number(bits, "bits", limits.MIN_BITS, limits.PAGE_MAX_BITS)
    store = Store(builder, custom, n=n, bits=bits, methods=list(chosen))
    return Explorer(ExplorerPage(store, opens_address=mu is None))


class Explorer(pn.viewable.Viewer):
    """What `tv.explore` returns. Its `page` is the package's own, and may change in any release."""

    def __init__(self, page: "ExplorerPage") -> None:
        super().__init__()
        self.page = page

    def __panel__(self) -> pn.Column:
        return self.page.layout


class ExplorerPage(SitePage):
    address = "explorer"
    note_names = ("heading",)
    looks = LOOKS

    def __init__(self, store: Store, opens_address: bool = False) -> None:
        self.plot_count = max(len(tab.cards) for tab in TABS.values()) + len(store.custom_methods)
        super().__init__(store)
        self._sidebar = Sidebar(store, self.form, on_preset=self._load_preset)
        self._player = Player(store, lambda: self.board.is_idle, self.refresh)
        # What stands for the data in a snippet, for each measure that was uploaded.
        self._data_python: dict[Measure | None, str] = {}
        if opens_address:
            self.open_address()
        self.start()

    def draw(self, state: Snapshot) -> Drawings:
        return draw(state)

    def plot_names(self, state: Snapshot) -> Sequence[str]:
        return cards_of(state)

    def new_store(self) -> Store:
        return Store(custom_methods=self.store.custom_methods)

    def sliders(self, store: Store) -> list[Slider]:
        if store.tab == "Inside":
            return [*sliders_of(store), step_slider(store)]
        return [*sliders_of(store), points_slider(store)] if store.tab == "Quadrature" else sliders_of(store)

    def describe(self, state: Snapshot) -> Content:
        ghosts = self.ghosts.get("heading")
        return f"N = {state.n}, {state.bits} bits,", ghosts.html if isinstance(ghosts, MeasureHeading) else NOTHING

    def ghost_state(self, pinned: Snapshot, state: Snapshot) -> Snapshot:
        """The pinned measure and precision, on whichever tab is open."""
        if state.tab == "Inside":
            pinned = replace(pinned, step=state.step)
        # A map leaves no ghost, so none is computed.
        tab = "Table" if state.tab == "Map" else state.tab
        views = {name: getattr(state, name) for name in ("coefficient_view", "error_view", "integral_view")}
        return replace(pinned, tab=tab, **views)

    def drawn_state(self) -> Snapshot:
        return replace(self.view.state, n=self._player.degree or self.view.state.n)

    def view_changed(self) -> None:
        self._player.stop()
        super().view_changed()

    def link_state(self, state: Snapshot) -> LinkState:
        return links.link_state(state)

    def state_in(self, fields: LinkState) -> Snapshot:
        return links.store_in(fields, self.store.custom_methods).snapshot()

    def start_of(self, story: Story) -> Snapshot:
        return starts.story_start(story.key)

    def fits_story(self, start: Snapshot) -> bool:
        state = self.view.state
        return state.tab == start.tab and starts.has_same_pieces(state.measure, start.measure)

    def is_beside_field(self, refusal: TtrvizError) -> bool:
        return belongs_in_sidebar(refusal) or refusal.field in TEXT_SETTINGS

    def files(self) -> Sequence[FileChoice]:
        return FILES

    def buttons(self) -> Content:
        return (
            self.form.button("python", "Copy as Python", self._open_python, "code", title="Copy as Python"),
            self.form.button("upload", "Upload", self._open_upload, "upload", title="Upload a file"),
        )

    def sidebar(self) -> Content:
        heading, chart = self._heading(), self._measure_chart()
        x_range = None if chart is None else chart.x_range
        return self._sidebar.html(self.view.state, self.board.refusal, heading.inapplicable, x_range)

    def main(self) -> Content:
        if (chart := self._measure_chart()) is not None:
            accept_pointer_edits(self.form, self.store.builder.masses, chart)
        top = equations(self._heading().html, "measure mass"), tab_strip(self.form, self.store)
        return top, step_strip(self.form, self.store), self.strips(), self.card_grid(cards_of(self.view.state))

    def card(self, name: str, controls: Content = NOTHING, is_focus: bool = False, **attributes: Attribute) -> Markup:
        # These tell the browser which plots are controls too.
        is_map = self.store.tab == "Map" and name != KEY_CARD
        pointer = {"data_masses": MASSES if name == "measure" else None, "data_pick": PICK_KEY if is_map else None}
        return super().card(name, controls, is_focus, **pointer, **attributes)

    def card_controls(self, name: str) -> Content:
        if name == "zeros":
            return self._player.html(self.form)
        return controls_of_card(name, self.form, self.store, self.board.refusal)

    def _heading(self) -> MeasureHeading:
        content = self.board.cards["heading"].content
        return content if isinstance(content, MeasureHeading) else MeasureHeading(NOTHING, {})

    def _measure_chart(self) -> Chart | None:
        content = self.board.contents().get("measure")
        return content if isinstance(content, Chart) else None

    def _load_preset(self, name: str) -> None:
        preset = starts.preset_start(name)
        state = replace(self.view.state, measure=preset.measure, n=preset.n, bits=preset.bits)
        self.show_view(replace(self.view, state=state, story=""))

    def _open_python(self) -> None:
        def snippet() -> str:
            self.store.builder.measure()  # A measure that is refused gets no snippet.
            given = "...  # the measure that was passed to tv.explore"
            return self.store.python(self._data_python.get(self.store.builder.data, given))

        self.open_dialog(TextDialog("Python", snippet))

    def _open_upload(self) -> None:
        self.open_dialog(UploadDialog(self.store.n, self.render, self._use_upload))

    def _use_upload(self, uploaded: UploadedMeasure) -> None:
        self.store.load_measure(uploaded.mu, uploaded.n)
        data = self.store.builder.data
        # If some of the file was given sliders, reading it all again would count that twice.
        is_whole = data == uploaded.mu
        self._data_python[data] = uploaded.python if is_whole else f"...  # what has no sliders in {uploaded.python!r}"
        self.close_dialog()


def draw(snapshot: Snapshot) -> Drawings:
    measure = checked_measure(snapshot.measure, snapshot.n)
    report_reference(measure.whole, snapshot.n)
    yield {"heading": measure_heading(measure.whole)}
    yield from TABS[snapshot.tab].draw(snapshot, measure)
