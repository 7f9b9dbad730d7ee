"""What the explorer finds out by experiment. That takes seconds, so it comes after the pictures."""

from functools import partial

from ttrviz.analysis import blame
from ttrviz.analysis.comparison import Comparison, solution_of
from ttrviz.analysis.diagnosis import is_complete
from ttrviz.analysis.effort import affordable_steps
from ttrviz.dashboards.live.drawings import Content, Drawings
from ttrviz.dashboards.live.job import Pause
from ttrviz.dashboards.widgets import notes
from ttrviz.plots.inherent_chart import inherent_chart
from ttrviz.solve.registry import METHODS

# Reading each of these attributes of a diagnosis does the work that its pause announces.
_STAGES = {"kind": Pause("Measuring why methods fail…"), "cause": Pause("Trying remedies…")}


def draw_causes(comparison: Comparison) -> Drawings:
    """The diagnosis as it fills in: first all the causes, which are quick, and then the remedies."""
    for attribute, pause in _STAGES.items():
        unfinished = [each for each in comparison.diagnoses.values() if not is_complete(each)]
        if unfinished:
            yield pause
        for diagnosis in unfinished:
            getattr(diagnosis, attribute)
            yield {"diagnosis": partial(notes.diagnosis, comparison, may_experiment=False)}


def inherent_before_experiment(comparison: Comparison, key: str) -> Content:
    if key not in METHODS:
        return notes.Note("Problem or algorithm", "Only a built-in method can be run again in exact arithmetic.")
    return inherent_chart(blame.curves_before_experiment(comparison, key))


def draw_inherent(comparison: Comparison, key: str) -> Drawings:
    steps = affordable_steps(solution_of(comparison, key).problem, key, is_rerun=True)
    yield {"inherent": inherent_chart(blame.blame_curves(comparison, key, steps))}
