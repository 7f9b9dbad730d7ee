"""The pages that have an address. A row gives a page its route, its entry in the navigation and its `tv.` name."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Entry:
    """`module` is in this package, and has the page's class and the public `function` that makes one.

    They go by name, since each page imports this table for its navigation.
    """

    address: str
    title: str
    module: str
    function: str

    def load(self) -> Callable[[], Any]:
        return getattr(import_module(f"{__package__}.{self.module}"), self.function)


_ROWS = (
    Entry("explorer", "Explorer", "explorer.page", "explore"),
    Entry("freud", "Freud lab", "freud_lab", "freud_lab"),
    Entry("favard", "Favard", "favard.page", "favard_page"),
    Entry("paper", "The paper", "paper", "paper_page"),
)
PAGES = {row.address: row for row in _ROWS}


def address_of(page_class: type) -> str:
    for row in _ROWS:
        if page_class.__module__ == f"{__package__}.{row.module}":
            return row.address
    raise LookupError(f"{page_class.__module__} needs a row in {__name__}.")
