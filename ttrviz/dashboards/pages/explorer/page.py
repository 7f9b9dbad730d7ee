"""`tv.explore`: a measure to edit in the sidebar, and one tab of plots at a time."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

from markupsafe import Markup

from ttrviz.analysis.comparison import MethodChoices, as_method_list, methods_by_key
from ttrviz.api.coefficients import MethodChoice
from ttrviz.api.measure import Measure, MeasureLike, as_measure
from ttrviz.builders import MeasureBuilder
from ttrviz.builders.checking import checked_measure, starting_n
from ttrviz.builders.measure import measure_state
from ttrviz.core import limits
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.live.doubts import report_reference
from ttrviz.dashboards.live.drawings import Drawings
from ttrviz.dashboards.live.history import MAX_STEPS
from ttrviz.dashboards.live.link import LinkState
from ttrviz.dashboards.pages.dialogs import TextDialog, offer
from ttrviz.dashboards.pages.download import FileChoice, result_files
from ttrviz.dashboards.pages.explorer import links, starts
from ttrviz.dashboards.pages.explorer.inside_tab import step_slider, step_strip
from ttrviz.dashboards.pages.explorer.map_tab import KEY_CARD, PICK_KEY, MapPicker
from ttrviz.dashboards.pages.explorer.mass_plot import accept_pointer_edits
from ttrviz.dashboards.pages.explorer.player import Player
from ttrviz.dashboards.pages.explorer.sidebar import Sidebar, belongs_in_sidebar, sliders_of
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.pages.explorer.tab_controls import (
    TEXT_SETTINGS,
    controls_of_card,
    points_slider,
    tab_strip,
    text_setting,
)
from ttrviz.dashboards.pages.explorer.tabs import LOOKS, TABS, cards_of
from ttrviz.dashboards.pages.explorer.upload import UploadDialog, UploadedMeasure
from ttrviz.dashboards.pages.explorer.viewer import Explorer
from ttrviz.dashboards.pages.settings import Values
from ttrviz.dashboards.pages.site import SitePage
from ttrviz.dashboards.stories import Story
from ttrviz.dashboards.widgets.equations import equations
from ttrviz.dashboards.widgets.markup import NOTHING, Attribute, Content
from ttrviz.dashboards.widgets.notes import MeasureHeading, measure_heading
from ttrviz.dashboards.widgets.sliders import Slider
from ttrviz.plots.chart import Chart
from ttrviz.plots.topics.measure_chart import MASSES
from ttrviz.solve.named.registry import method_key

DATA_NOTICE = "This view had data from a file, which a link cannot hold. Upload it again."
# In a link, this stands for the data that the page was made with, which the same app has again after a reload.
GIVEN_DATA = "given"
FILES = result_files(lambda state: state.measure.measure(), lambda state: (state.n, state.rule_size, state.bits))


def explore(
    mu: MeasureLike | MeasureBuilder | None = None,
    n: int | None = None,
    methods: Iterable[MethodChoice] | None = None,
    bits: int = DOUBLE_BITS,
    *,
    header: bool = True,
) -> Explorer:
    """The explorer: edit a measure, and see its coefficients, polynomials and rules, and where each method fails.

    Parameters
    ----------
    mu : Measure, SciPy distribution or MeasureBuilder, optional
        By default the Freud weight exp(-x^4) or, on a server, the view in the visitor's link. A builder
        stays tied to the page, so an edit of either shows in the other.
    n : int, optional
        How many coefficients, up to 500. By default 60, or as many as the measure has.
    methods : list of str or function, optional
        The methods to compare, as in `tv.compare`. By default the paper's eight.
    bits : int
        The precision that they run in, from 11 to 512.
    header : bool
        False for a page inside your own app: it has no name, navigation or links, and leaves the address alone.

    Returns
    -------
    panel.viewable.Viewer
        Show it in a notebook cell, put it in a Panel layout, call its `servable()`, or give it to `tv.save`.
        Its parameters `n`, `bits`, `methods`, `tab` and `measure` follow the page, and setting one moves the page.
        `builder` holds the measure. `comparison` is that of the present settings, and is computed only if it is read
        or watched. While they have none, reading it raises TtrvizError, and its watchers are not called.

    Raises
    ------
    TtrvizError
        If `mu` is not a measure, a method is unknown, or `n` or `bits` is out of range. A measure that
        cannot be computed gets a message on the page.

    Examples
    --------
    >>> import ttrviz as tv
    >>> explorer = tv.explore(tv.jacobi(), n=20, methods=["hd", "sp"])
    >>> explorer.n = 12
    >>> explorer.comparison.n, explorer.comparison.methods
    (12, ('hd', 'sp'))
    """
    if mu is not None and not isinstance(mu, MeasureBuilder):
        mu = as_measure(mu)
    builder = mu if mu is None or isinstance(mu, MeasureBuilder) else MeasureBuilder.of(mu)
    chosen = {key: method for key, method in methods_by_key(methods).items() if method is not None}
    custom = {key: method.algorithm for key, method in chosen.items() if method.is_own}
    if n is None:
        n = starting_n(mu, Store.n) if isinstance(mu, Measure) else Store.n
    n = limits.whole_number(n, "n", 1, limits.PAGE_MAX_N)
    bits = limits.whole_number(bits, "bits", limits.MIN_BITS, limits.PAGE_MAX_BITS)
    store = Store(builder, custom, n=n, bits=bits, methods=list(chosen))
    page = ExplorerPage(store, header)
    page.opened(reads_address=mu is None)
    return Explorer(page)


class ExplorerPage(SitePage):
    note_names = ("heading",)
    looks = LOOKS

    def __init__(self, store: Store, header: bool) -> None:
        self.plot_count = max(len(tab.cards) for tab in TABS.values()) + len(store.custom_methods)
        super().__init__(store, header)
        self._sidebar = Sidebar(store, self.form, on_preset=self._load_preset)
        self._player = Player(store, lambda: self.board.is_idle, self.refresh)
        self._picker = MapPicker(self)
        self._given_data = store.builder.data
        self._uploads: deque[UploadedMeasure] = deque(maxlen=MAX_STEPS)
        self._comparison_refusal: TtrvizError | None = None

    def settings(self) -> Values:
        store = self.store
        return {"n": store.n, "bits": store.bits, "methods": list(store.methods), "tab": store.tab}

    def change_settings(self, changes: Values) -> None:
        changes, builder = dict(changes), self.store.builder
        if "methods" in changes:
            changes["methods"] = self._keys_of(changes["methods"])
        if "measure" in changes:
            mu = as_measure(changes.pop("measure"))
            # The same measure keeps the ranges of its sliders.
            if builder.refusal is not None or mu != builder.value:
                new = MeasureBuilder.of(mu)
                if new.refusal is not None:
                    raise TtrvizError(str(new.refusal), "measure")
                changes |= {"measure": measure_state(new), "lacks_data": False}
        self.store.restore(replace(self.store.snapshot(), **changes))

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
        if self.view.state.tab in ("Map", "Table"):
            return "This tab draws no ghosts."
        heading, rule = self.ghosts.get("heading"), f" {state.points} nodes," if state.tab == "Quadrature" else ""
        formula = heading.html if isinstance(heading, MeasureHeading) else NOTHING
        return f"N = {state.n},{rule} {state.bits} bits,", formula

    def typed_settings(self, state: Snapshot) -> list[str]:
        names = {"Polynomials": ("degrees", "function"), "Quadrature": ("integrand",)}.get(state.tab, ())
        return [f"{TEXT_SETTINGS[name]} = “{getattr(state, name)}”" for name in names]

    def ghost_state(self, pinned: Snapshot, state: Snapshot) -> Snapshot:
        """The present view of the pinned measure, N and bits. Nodes are pinned only where they could be seen."""
        points = pinned.points if pinned.tab == "Quadrature" else state.points
        # A map leaves no ghost, so none is computed.
        tab = "Table" if state.tab == "Map" else state.tab
        return replace(state, measure=pinned.measure, n=pinned.n, bits=pinned.bits, points=points, tab=tab)

    def drawn_state(self) -> Snapshot:
        return replace(self.view.state, n=self._player.degree or self.view.state.n)

    def view_changed(self) -> None:
        self._player.stop()
        super().view_changed()

    def link_state(self, state: Snapshot) -> LinkState:
        is_given = state.measure.data is not None and state.measure.data is self._given_data
        return {**links.link_state(state), "data": GIVEN_DATA} if is_given else links.link_state(state)

    def state_in(self, fields: LinkState) -> Snapshot:
        state = links.store_in(fields, self.store.custom_methods).snapshot()
        if fields.get("data") != GIVEN_DATA or self._given_data is None:
            return state
        return replace(state, measure=replace(state.measure, data=self._given_data), lacks_data=False)

    def tell_of_comparison(self, refusal: TtrvizError | None) -> None:
        """Why the watchers of the comparison get none. The open tab may not need one, and so see nothing wrong."""
        if refusal is not self._comparison_refusal:
            self._comparison_refusal = refusal
            self.render()

    def outcome(self) -> str:
        sentences = [DATA_NOTICE if self.store.lacks_data else "", super().outcome()]
        if self._comparison_refusal is not None and not self.is_stale:
            sentences.append(f"What this app shows of the comparison is stale. {self._comparison_refusal}")
        return " ".join(filter(None, sentences))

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
        if (chart := self._measure_chart()) is not None:
            self._sidebar.plotted_range = chart.x_range
            accept_pointer_edits(self.form, self.store.builder.masses, chart)
        origin = "" if (upload := self._upload()) is None else upload.origin
        return self._sidebar.html(self.view.state, self.board.refusal, self._heading().inapplicable, origin)

    def formula(self) -> Content:
        return equations(self._heading().html, "measure mass")

    def main(self) -> Content:
        self.form.on(PICK_KEY, self._picker.pick)
        top = self.formula(), tab_strip(self.form, self.store), step_strip(self.form, self.store)
        return top, self.strips(), self.card_grid(cards_of(self.view.state), f"cards of {self.store.tab}")

    def story_control(self, name: str) -> Content:
        if name in TEXT_SETTINGS:
            return text_setting(name, self.form, self.store, self.board.refusal)
        return self._sidebar.masses() if name == "masses" else super().story_control(name)

    def card(self, name: str, controls: Content = NOTHING, **attributes: Attribute) -> Markup:
        # These tell the browser which plots are controls too.
        is_map = self.store.tab == "Map" and name != KEY_CARD
        pointer = {"data_masses": MASSES if name == "measure" else None, "data_pick": PICK_KEY if is_map else None}
        return super().card(name, controls, **pointer, **attributes)

    def card_controls(self, name: str) -> Content:
        if name == "zeros":
            return self._player.html(self.form)
        return controls_of_card(name, self.form, self.store, self.board.refusal)

    def _keys_of(self, methods: MethodChoices) -> list[str]:
        """A function must be one that the page was made with, since the Map tab has room for no more."""
        custom, keys = self.store.custom_methods, []
        for method in as_method_list(methods):
            own = [key for key, function in custom.items() if method in (key, function)]
            if callable(method) and not own:
                raise TtrvizError("A new function needs a new page: give it to tv.explore(methods=...).", "methods")
            keys.append(own[0] if own else method_key(method, also=tuple(custom)))
        return list(dict.fromkeys(keys))

    def _heading(self) -> MeasureHeading:
        content = self.board.cards["heading"].content
        return content if isinstance(content, MeasureHeading) else MeasureHeading(NOTHING, {})

    def _measure_chart(self) -> Chart | None:
        content = self.board.contents().get("measure")
        return content if isinstance(content, Chart) else None

    def _load_preset(self, name: str) -> None:
        preset = starts.preset_start(name)
        state = replace(self.view.state, measure=preset.measure, n=preset.n, bits=preset.bits, lacks_data=False)
        self.show_view(replace(self.view, state=state, story=""))

    def _open_python(self) -> None:
        def snippet() -> str:
            self.store.snapshot().measure.measure()  # A measure that is refused gets no snippet.
            data, given = self.store.builder.data, "...  # the measure that was passed to tv.explore"
            sources = (each.python for each in reversed(self._uploads) if each.terms.data == data)
            return self.store.python(next(sources, given))

        offer(self, "Python", lambda title: TextDialog(title, snippet()))

    def _open_upload(self) -> None:
        self.open_dialog(UploadDialog(self.view.state, self.render, self._use_upload))

    def _use_upload(self, uploaded: UploadedMeasure) -> None:
        self._uploads.append(uploaded)
        self.store.restore(replace(self.view.state, measure=uploaded.whole, n=uploaded.n, lacks_data=False))
        self.close_dialog()

    def _upload(self) -> UploadedMeasure | None:
        """The latest whose data, pieces and masses the measure still has."""
        return next((each for each in reversed(self._uploads) if self.view.state.measure.holds(each.terms)), None)


def draw(snapshot: Snapshot) -> Drawings:
    measure = checked_measure(snapshot.measure, snapshot.n)
    report_reference(measure.whole, snapshot.n)
    yield {"heading": measure_heading(measure.whole)}
    yield from TABS[snapshot.tab].draw(snapshot, measure)
