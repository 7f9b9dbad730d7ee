"""`tv.save`: one call for measures, results and views."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ttrviz.api.measure import Measure, MeasureLike, as_measure, is_measure_like
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files import atomic, results, saved
from ttrviz.files.reading import FilePath

# Panel and HoloViews take seconds to import, and only HTML and pictures need them.
if TYPE_CHECKING:
    from holoviews.core import Dimensioned
    from panel.viewable import Viewable, Viewer

    from ttrviz.analysis.comparison import Comparison

View: TypeAlias = "Dimensioned | Viewable | Viewer | Comparison | MeasureLike"
PICTURE_ENDINGS = ("svg", "png", "pdf")


def save(
    what: "Recurrence | Rule | View | Sequence[View]",
    path: FilePath,
    convention: str = "paper",
    *,
    slider: str | None = None,
) -> None:
    """Write a file, whole or not at all. Its ending decides the format.

    Parameters
    ----------
    what : Recurrence, Rule, Measure, Comparison, plot, page, or a list of views
        A recurrence or a rule goes to .csv, .json or .npz, and a measure to .json. A plot, a page, a
        comparison, or a list or Panel layout of them with its Markdown, goes to one .html that opens offline.
        Plots and comparisons also go to .svg, .png or .pdf, if matplotlib is installed. A plot is any HoloViews
        object, and keeps its options.
    path : str or path
    convention : str
        For a recurrence: "paper" writes a and b, and "monic" Gautschi's alpha and beta.
    slider : str, optional
        For a page or the result of `tv.live`: the name of the slider that works in the .html, from up to 64
        frames. By default `tv.live` keeps its first slider, and a page keeps none.

    Raises
    ------
    TtrvizError
        If the ending does not suit `what`, a measure holds Python code, a picture lacks matplotlib, or the file
        cannot be written.

    Examples
    --------
    >>> import tempfile
    >>> import ttrviz as tv
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     tv.save(tv.hermite(), f"{folder}/measure.json")
    ...     tv.load(f"{folder}/measure.json") == tv.hermite()
    True
    """
    if is_measure_like(what):
        what = as_measure(what)
    ending = Path(path).suffix.lower().lstrip(".")
    if ending in ("html", "htm"):
        from ttrviz.dashboards.export import html_of
        from ttrviz.dashboards.saved_views import saved_view_of

        content = html_of(saved_view_of(what, slider)).encode()
    elif slider is not None:
        raise TtrvizError("A slider works only in an .html file.", "slider")
    elif ending in PICTURE_ENDINGS and not isinstance(what, Recurrence | Rule | Measure):
        from ttrviz.plots.pictures import picture, plots_of

        content = picture(plots_of(what), ending)
    elif isinstance(what, Recurrence | Rule) and ending in results.FORMATS:
        content = results.encoded(what, ending, convention)
    elif isinstance(what, Measure) and ending == "json":
        content = saved.encoded(what)
    else:
        name = quoted(Path(path).name)
        raise TtrvizError(f"A {type(what).__name__} is saved as {_endings_for(what)}, not as {name}.", "path")
    atomic.write(path, content)


def _endings_for(what: object) -> str:
    if isinstance(what, Recurrence | Rule):
        return ".csv, .json or .npz"
    return ".json" if isinstance(what, Measure) else ".html, .svg, .png or .pdf"
