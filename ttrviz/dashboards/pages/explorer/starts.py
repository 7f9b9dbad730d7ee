"""The states in which presets and stories start, and whether a page is still in one."""

from dataclasses import replace

from ttrviz.builders import MeasureBuilder
from ttrviz.builders.presets import PRESETS
from ttrviz.builders.state import MeasureState, PieceState
from ttrviz.core.caches import cached
from ttrviz.dashboards.pages.explorer.store import Snapshot, Store
from ttrviz.dashboards.stories import STORIES


@cached(len(PRESETS))
def preset_start(name: str) -> Snapshot:
    preset = PRESETS[name]
    return Store(MeasureBuilder.of(preset.measure()), n=preset.n).snapshot()


@cached(len(STORIES))
def story_start(key: str) -> Snapshot:
    story = STORIES[key]
    assert story.preset is not None
    return replace(preset_start(story.preset), **story.settings)  # type: ignore[arg-type]


def preset_of(measure: MeasureState) -> str | None:
    """The name of the preset that has this very measure. The ranges of its sliders do not matter."""
    essence = _essence(measure)
    return next((name for name in PRESETS if _essence(preset_start(name).measure) == essence), None)


def has_same_pieces(first: MeasureState, second: MeasureState) -> bool:
    """Whether the two differ at most in their sliders and masses."""
    return list(map(_without_knobs, first.pieces)) == list(map(_without_knobs, second.pieces))


def _without_knobs(piece: PieceState) -> PieceState:
    return replace(piece, knobs={})


def _essence(measure: MeasureState) -> object:
    pieces = [(_without_knobs(piece), [knob.value for knob in piece.knobs.values()]) for piece in measure.pieces]
    return pieces, measure.masses, measure.data
