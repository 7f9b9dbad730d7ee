"""A page's view, computed for saving: once as it stands, or for each value of one slider."""

from dataclasses import replace

from markupsafe import Markup

from ttrviz.api.doubt import Doubt, collected_doubts
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.export import Frame, SavedView
from ttrviz.dashboards.live.doubts import doubt_sentence, largest_doubt
from ttrviz.dashboards.live.drawings import final_contents
from ttrviz.dashboards.pages.page import Page, View
from ttrviz.dashboards.pages.storytelling import story_words
from ttrviz.dashboards.pages.toolbar import pinned_words
from ttrviz.dashboards.widgets.form import number_text
from ttrviz.dashboards.widgets.markup import NOTHING, row, tag
from ttrviz.dashboards.widgets.sliders import Slider

# A slider with this many frames feels continuous, and the file of a usual view stays within a few megabytes.
MAX_FRAMES = 64
# A slider's frames end at this pause. The Overview then has its causes; remedies would take seconds for each frame.
LAST_PAUSE_OF_FRAMES = 2


def saved_view(page: Page, view: View, slider_key: str = "", most_frames: int = MAX_FRAMES) -> SavedView:
    """It moves the slider of a copy of the store, so it may run beside the visitor's edits."""
    store = page.new_store()
    store.restore(view.state)
    sliders = {slider.key: slider for slider in page.sliders(store)}
    moving = sliders.pop(slider_key, None)
    fixed = ", ".join([*map(_setting, sliders.values()), *page.typed_settings(view.state)])
    remark = f"Fixed: {fixed}" if fixed else ""
    if moving is None:
        frames, name, start = [_frame(page, view)], "", 0
    else:
        values, frames = moving.samples(most_frames), []
        for done, value in enumerate(values):
            checkpoint(f"frame {done + 1} of {len(values)}")
            moving.move(value)
            frames.append(_frame_or_refusal(page, replace(view, state=store.snapshot()), number_text(value)))
        name, start = moving.title, values.index(moving.value)
    # What was pinned can be described only now, when its ghosts have been computed.
    return SavedView(frames, name, start, remark, page.looks, _strips(page, view))


def _setting(slider: Slider) -> str:
    return f"{slider.title} = {number_text(slider.value)}"


def _strips(page: Page, view: View) -> Markup:
    story = NOTHING if page.story is None else tag("section", story_words(page.story), class_="story")
    return story + (NOTHING if view.pinned is None else row(pinned_words(page), class_="pinned"))


def _frame(page: Page, view: View, label: str = "", last_pause: int | None = None) -> Frame:
    doubts: list[Doubt] = []
    with collected_doubts(doubts):
        contents = final_contents(page.draw_view(view), last_pause)
    names = page.saved_names(view.state) if page.story is None else [*page.note_names, page.story.card]
    in_order = {name: contents[name] for name in names if name in contents}
    return Frame(in_order, doubt_sentence(largest_doubt(doubts)), label)


def _frame_or_refusal(page: Page, view: View, label: str) -> Frame:
    try:
        return _frame(page, view, label, LAST_PAUSE_OF_FRAMES)
    except TtrvizError as refusal:
        return Frame({}, str(refusal), label)
