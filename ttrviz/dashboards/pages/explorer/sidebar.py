"""The explorer's sidebar: the measure, N, the precision and the methods."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import chain

from markupsafe import Markup

from ttrviz.analysis.comparison import label_of
from ttrviz.builders import PieceBuilder
from ttrviz.builders.checking import TermError
from ttrviz.builders.presets import PRESETS
from ttrviz.builders.state import FORMULA
from ttrviz.core.arithmetic import DOUBLE_BITS
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.pages.explorer import starts
from ttrviz.dashboards.pages.explorer.mass_plot import PLACE_KEY, add_mass, rounded_for_width
from ttrviz.dashboards.pages.explorer.mass_table import MassTable
from ttrviz.dashboards.pages.explorer.piece_editor import PieceEditor, knob_sliders
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.widgets.form import Form, field
from ttrviz.dashboards.widgets.markup import NOTHING, Content, alert, paragraph, row, scrolling, shortened, tag
from ttrviz.dashboards.widgets.sliders import Slider, bits_slider, slider_for, slider_html
from ttrviz.dashboards.widgets.terms import help_button, method_terms
from ttrviz.dashboards.widgets.typeset import prose
from ttrviz.measures import describe
from ttrviz.plots.chart import Range
from ttrviz.plots.method_styles import method_style
from ttrviz.solve.named.registry import DEFAULT_KEYS

NO_PRESET = "Your own"
PRESET_HINT = "A preset sets the measure, N and the bits, and says what to look for."
ROUNDING_HINT = "Each position and mass is rounded to a double, of 53 bits. The results are those of the rounded ones."
# A description of the data is cut here, so that it cannot push the controls off the screen.
MAX_DATA_CHARACTERS = 200
# A longer name takes a whole row of the methods.
MAX_SHORT_LABEL = 4


def sliders_of(store: Store) -> list[Slider]:
    return [*chain(*knob_sliders(store.builder.pieces)), _n_slider(store), bits_slider(store)]


def _n_slider(store: Store) -> Slider:
    return slider_for(store, "n", "N", "N")


def belongs_in_sidebar(refusal: TtrvizError) -> bool:
    return isinstance(refusal, TermError) or refusal.field == "n"


class Sidebar:
    def __init__(self, store: Store, form: Form, on_preset: Callable[[str], None]) -> None:
        self._store, self._form, self._on_preset = store, form, on_preset
        self._masses = MassTable(store.builder.masses, form)
        # A new interval or mass is put just right of this, the range of the measure's plot.
        self.plotted_range: Range = (-1.0, 1.0)

    def html(
        self, state: Snapshot, refusal: TtrvizError | None, inapplicable: Mapping[str, str], origin: str
    ) -> Content:
        """`origin` names the file that some of the measure was read from."""
        form, store = self._form, self._store
        of_term = refusal if isinstance(refusal, TermError) else None
        of_n = str(refusal) if refusal is not None and of_term is None and refusal.field == "n" else ""
        numbers = slider_html(form, _n_slider(store), below=alert(of_n)), slider_html(form, bits_slider(store))
        return (
            self._presets(state),
            (self._piece(index, sliders, of_term) for index, sliders in enumerate(knob_sliders(store.builder.pieces))),
            self._other_terms(str(of_term) if of_term is not None and of_term.piece is None else "", origin),
            tag("section", numbers, data_key="numbers"),
            self._methods(inapplicable),
        )

    def _presets(self, state: Snapshot) -> Markup:
        """A preset is chosen only while its caption is true, so after any edit it can be chosen again."""
        name = starts.preset_of(state.measure)
        start = None if name is None else starts.preset_start(name)
        chosen = name if name and start and (state.n, state.bits) == (start.n, start.bits) else ""
        otherwise = NO_PRESET if name is None else f"{name}, other N or bits"
        options = {each: each for each in PRESETS}
        presets = self._form.select("preset", options, chosen, self._on_preset, otherwise)
        caption = prose(PRESETS[chosen].look_for) if chosen else PRESET_HINT
        hint = scrolling(caption, "What to look for", class_="preset-caption hint")
        return tag("section", field("preset", "Preset", presets), hint, data_key="presets")

    def _piece(self, index: int, sliders: list[Slider], refusal: TermError | None) -> Markup:
        builder = self._store.builder
        piece, own_refusal = builder.pieces[index], refusal if refusal and refusal.piece == index else None
        editor = PieceEditor(self._form, index, piece, own_refusal)
        return editor.html(sliders, len(builder.pieces) == 1, on_remove=partial(builder.remove, piece))

    def masses(self) -> Content:
        """The table of masses alone, with the button that adds one."""
        return self._masses.html(), row(self._add_mass_button(), class_="additions")

    def _add_mass_button(self) -> Markup:
        return self._form.button("add.mass", "mass", self._add_mass, "add", aria_label="Add a mass")

    def _other_terms(self, refusal: str, origin: str) -> Markup:
        form, store = self._form, self._store
        buttons = row(
            form.button("add.interval", "interval", self._add_interval, "add", aria_label="Add an interval"),
            self._add_mass_button(),
            help_button("masses", "mass"),
            class_="additions",
        )
        message = alert(form.refusal_of("add.interval", "add.mass", PLACE_KEY) or refusal)
        rounding = paragraph(ROUNDING_HINT if store.builder.masses.rows and store.bits > DOUBLE_BITS else "", "hint")
        terms = self._masses.html(), rounding, self._data(), paragraph(origin, "origin hint")
        return tag("section", terms, buttons, message, data_key="masses")

    def _data(self) -> Markup:
        store, builder = self._store, self._store.builder
        if builder.data is not None:
            text = f"Data: {shortened(describe.words(builder.data.parts), MAX_DATA_CHARACTERS)}"
            remove = partial(setattr, builder, "data", None)
        elif store.lacks_data:
            text, remove = "The data from a file is missing.", partial(setattr, store, "lacks_data", False)
        else:
            return NOTHING
        button = self._form.icon_button("data", "Remove the data", remove, "close")
        return row(paragraph(text, "field"), button, class_="data")

    def _methods(self, inapplicable: Mapping[str, str]) -> Markup:
        keys, shown = self._store.method_keys, (*DEFAULT_KEYS, *self._store.methods)
        return tag(
            "section",
            tag("h2", "Methods", help_button("the methods", method_terms(keys))),
            tag("div", (self._checkbox(key, key in inapplicable) for key in keys), class_="checks"),
            paragraph(" ".join(why for key, why in inapplicable.items() if key in shown), "hint"),
            data_key="methods",
        )

    def _checkbox(self, key: str, is_disabled: bool) -> Markup:
        store, label = self._store, label_of(key)

        def ticked(is_chosen: bool) -> None:
            store.methods = [
                each for each in store.method_keys if (is_chosen if each == key else each in store.methods)
            ]

        style = f"accent-color: {method_style(key).color}"
        is_chosen, terms = key in store.methods, method_terms([key])
        box = self._form.checkbox(f"method.{key}", label, is_chosen, ticked, terms, disabled=is_disabled, style=style)
        return box if len(label) <= MAX_SHORT_LABEL else tag("div", box, class_="long")

    def _right_of_plot(self, share: float) -> float:
        """A round number that lies this share of the plot's width past its right end."""
        lo, hi = self.plotted_range
        return rounded_for_width(hi + share * (hi - lo), hi - lo, digits=1)

    def _add_interval(self) -> None:
        piece = PieceBuilder(kind=FORMULA, formula="1", lo=self._right_of_plot(0), hi=self._right_of_plot(0.3))
        self._store.builder.add(piece)

    def _add_mass(self) -> None:
        add_mass(self._store.builder.masses, at=self._right_of_plot(0.1), mass=0.5)
