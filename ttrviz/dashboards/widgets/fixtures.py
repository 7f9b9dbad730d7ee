"""The parts of a page's HTML that never change, around the place where the rest goes."""

from markupsafe import Markup

from ttrviz.dashboards.widgets.form import browser_button
from ttrviz.dashboards.widgets.icons import sprite
from ttrviz.dashboards.widgets.markup import NOTHING, Content, joined, tag
from ttrviz.dashboards.widgets.terms import glossary
from ttrviz.plots.chart import TRUTH

# Without it, a phone lays a page out as if it were a desktop.
VIEWPORT = Markup('<meta name="viewport" content="width=device-width, initial-scale=1">')
TRUTH_IN_THE_DARK = "#f4f6f9"
_DARK_SWATCHES = "".join(f'.dark [{part}="{TRUTH}"] {{ {part}: {TRUTH_IN_THE_DARK}; }}' for part in ("stroke", "fill"))

LOOK_BUTTONS = joined(
    [
        browser_button("projector", "Projector", "projector", title="Large type and thick lines"),
        browser_button("dark", "Dark", "dark", title="Dark theme"),
    ]
)


def fixtures(place: str, page: Content = NOTHING, parked: Content = NOTHING) -> Markup:
    """`place` is the class that sizes the page: "window", "cell", "embedded", "flowing" or "saved"."""
    return tag(
        "div",
        tag("style", Markup(_DARK_SWATCHES), data_truth=TRUTH, data_truth_in_the_dark=TRUTH_IN_THE_DARK),
        sprite(),
        glossary(),
        tag("div", parked, class_="parking"),
        tag("div", class_="offline-notice", aria_live="assertive"),
        tag("div", page, class_="page"),
        tag("div", class_="tip", popover="manual", role="note", aria_live="polite"),
        class_=f"ttrviz {place}",
        # So that a click anywhere in it gives it the keys.
        tabindex=-1,
    )
