"""A page's view, computed for saving: once as it stands, or for each value of one slider."""

from ttrviz.api.doubt import Doubt, collected_doubts
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.export import Frame, SavedView
from ttrviz.dashboards.live.doubts import doubt_sentence, largest_doubt
from ttrviz.dashboards.live.drawings import final_contents
from ttrviz.dashboards.pages.page import Page, View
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
    fixed = ", ".join(map(_setting, sliders.values()))
    remark = f"Fixed: {fixed}" if fixed else ""
    if moving is None:
        return SavedView([_frame(page, view)], remark=remark, looks=page.looks)
    values, frames = moving.samples(most_frames), []
    for done, value in enumerate(values):
        checkpoint(f"frame {done + 1} of {len(values)}")
        moving.move(value)
        frames.append(_frame_or_refusal(page, View(store.snapshot(), view.pinned), f"{value:.15g}"))
    return SavedView(frames, moving.label, values.index(moving.value), remark, page.looks)


def _setting(slider: Slider) -> str:
    return f"{slider.label} = {slider.value:.15g}"


def _frame(page: Page, view: View, label: str = "", last_pause: int | None = None) -> Frame:
    doubts: list[Doubt] = []
    with collected_doubts(doubts):
        contents = final_contents(page.draw_view(view), last_pause)
    in_order = {name: contents[name] for name in page.saved_names(view.state) if name in contents}
    return Frame(in_order, doubt_sentence(largest_doubt(doubts)), label)


def _frame_or_refusal(page: Page, view: View, label: str) -> Frame:
    try:
        return _frame(page, view, label, LAST_PAUSE_OF_FRAMES)
    except TtrvizError as refusal:
        return Frame({}, str(refusal), label)
