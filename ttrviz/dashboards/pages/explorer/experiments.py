"""What the explorer finds out by experiment. That takes seconds, so it comes after the pictures."""

from functools import partial

from ttrviz.analysis.comparison import Comparison, method_of, solution_of
from ttrviz.analysis.diagnosing.effort import affordable_steps
from ttrviz.analysis.diagnosing.reruns import stand_in
from ttrviz.dashboards.live.drawings import Content, Drawings
from ttrviz.dashboards.live.job import Pause
from ttrviz.dashboards.widgets import notes
from ttrviz.plots.topics.inherent_chart import inherent_chart
from ttrviz.solve.named.registry import Approach


def draw_causes(comparison: Comparison) -> Drawings:
    """The diagnosis as it fills in: first all the causes, which are quick, and then the remedies."""
    unfinished = [each for each in comparison.diagnoses.values() if not each.explanation.is_complete]
    if not unfinished:
        return
    table = {"diagnosis": partial(notes.diagnosis, comparison, may_experiment=False)}
    # Reading a kind makes its experiment, and reading a cause tries the remedies.
    yield Pause("Measuring why methods fail…")
    for diagnosis in unfinished:
        _ = diagnosis.kind
        yield table
    yield Pause("Trying remedies…")
    for diagnosis in unfinished:
        _ = diagnosis.cause
        yield table


def inherent_before_experiment(comparison: Comparison, key: str) -> Content:
    if not _says_what_it_reads(comparison, key):
        look_for = "Only a method that is declared with tv.method can be run again in exact arithmetic."
        return notes.Note("Is it the problem or the algorithm?", look_for)
    return inherent_chart(comparison, key, steps=0)


def draw_inherent(comparison: Comparison, key: str) -> Drawings:
    if (method := method_of(comparison, key)) and _says_what_it_reads(comparison, key):
        steps = affordable_steps(solution_of(comparison, key).problem, stand_in(method), is_rerun=True)
        yield {"inherent": inherent_chart(comparison, key, steps)}


def _says_what_it_reads(comparison: Comparison, key: str) -> bool:
    method = method_of(comparison, key)
    return method is not None and method.approach != Approach.UNDECLARED
