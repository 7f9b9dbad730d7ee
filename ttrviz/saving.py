"""`tv.save`: one call for measures, results and views."""

from pathlib import Path
from typing import Any

from ttrviz.api.measure import Measure
from ttrviz.api.recurrence import Recurrence
from ttrviz.api.rule import Rule
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.files import atomic, results, saved
from ttrviz.files.reading import FilePath


def save(what: Any, path: FilePath, convention: str = "paper") -> None:
    """Write a file, whole or not at all. Its ending decides the format.

    A recurrence or a rule goes to .csv, .json or .npz, and `convention` is "paper" or "monic". A measure
    goes to .json. A plot, a page, a comparison or a list of them goes to one .html that opens offline.
    """
    kind = Path(path).suffix.lower().lstrip(".")
    if kind in ("html", "htm"):
        from ttrviz.dashboards.export import html_of

        content = html_of(what).encode()
    elif isinstance(what, Recurrence | Rule) and kind in results.FORMATS:
        content = results.encoded(what, kind, convention)
    elif isinstance(what, Measure) and kind == "json":
        content = saved.encoded(what)
    else:
        endings = (
            ".csv, .json or .npz"
            if isinstance(what, Recurrence | Rule)
            else ".json"
            if isinstance(what, Measure)
            else ".html"
        )
        raise TtrvizError(f"A {type(what).__name__} is saved as {endings}, not as {quoted(Path(path).name)}.", "path")
    atomic.write(path, content)
