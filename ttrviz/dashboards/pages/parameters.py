"""A page's settings as parameters of the object that its user holds.

That is not the store itself, whose other names are ours to change, and whose watchers run in the middle of an edit.
"""

import copy
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar, Protocol

import param
from param.parameterized import batch_call_watchers

from ttrviz.core import limits
from ttrviz.core.arithmetic import nearest_double
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number, text_of
from ttrviz.dashboards.hosting import in_no_cell
from ttrviz.dashboards.pages.settings import Values
from ttrviz.dashboards.panel_hooks import GatheredUpdates


class Settable(Protocol):
    """A page. Its `on_change` is called after each edit, when no job and no action is under way."""

    on_change: Any

    def settings(self) -> Values: ...

    def change_settings(self, changes: Values) -> None: ...


class PageParameters(GatheredUpdates):
    """Setting one of `_settings` edits the page, and the parameters then take their values from the page.

    So a value that is refused changes nothing, and a watcher always finds the page and all its parameters in step.
    """

    __abstract = True
    _settings: ClassVar[tuple[str, ...]] = ()
    _changes: dict[str, Any] | None = None

    def __init__(self, page: Settable, *objects: object, **params: object) -> None:
        super().__init__(*objects, **params)
        self.page = page
        page.on_change = self._follow_page
        self._follow_page()

    def __setattr__(self, name: str, value: object) -> None:
        if name not in self._settings:
            super().__setattr__(name, value)
            return
        with self._as_one_update() as changes:
            changes[name] = _checked(self.param[name], value)
            # This is how `param.trigger` reaches the watchers.
            if value is getattr(self, name):
                super().__setattr__(name, value)

    @contextmanager
    def _as_one_update(self) -> Iterator[dict[str, Any]]:
        if self._changes is not None:
            yield self._changes
            return
        changes = self._changes = {}
        try:
            yield changes
        finally:
            self._changes = None
        if changes:
            self.page.change_settings(changes)
            self._follow_page()

    @in_no_cell()
    def _follow_page(self) -> None:
        self._announce({name: value for name, value in self.page.settings().items() if value != getattr(self, name)})

    def _announce(self, values: Values) -> None:
        with batch_call_watchers(self):
            for name, value in values.items():
                super().__setattr__(name, value)


def declared_in(store_class: type[param.Parameterized], names: Iterable[str]) -> Mapping[str, param.Parameter]:
    """Parameters with the bounds, the choices and the words of the store's."""
    return {name: copy.copy(store_class.param[name]) for name in names}


def _checked(declared: param.Parameter, value: object) -> object:
    """The value as a store and a link hold it. The page itself checks those of any other kind."""
    name = declared.name
    if isinstance(declared, param.Integer):
        return limits.whole_number(value, name, *declared.bounds)
    if isinstance(declared, param.Number):
        number, (lo, hi) = nearest_double(exact_number(value, name)), declared.bounds
        if not lo <= number <= hi:
            raise TtrvizError(f"{name} must be from {lo:g} to {hi:g}, not {quoted(value)}.", name)
        return number
    if type(declared) is param.Selector:
        limits.check_choice(value, name, declared.objects)
    return text_of(value) if isinstance(declared, param.String) else value
