"""A page that is handed to its user as a Column, with the settings among its parameters."""

from collections.abc import Mapping
from typing import Any, ClassVar

import panel as pn
import param

from ttrviz.core.caches import cached, cached_property
from ttrviz.dashboards.pages.catalog import PAGES
from ttrviz.dashboards.pages.page import PageLayout
from ttrviz.dashboards.pages.parameters import PageParameters, declared_in
from ttrviz.dashboards.pages.settings import Values
from ttrviz.dashboards.pages.site import SitePage
from ttrviz.dashboards.stories import Story
from ttrviz.dashboards.widgets.markup import Content, tag
from ttrviz.dashboards.widgets.sliders import Slider, slider_for, slider_html


class SettingsLayout(PageParameters, PageLayout):  # type: ignore[misc]
    __abstract = True

    def clone(self, *objects: object, **params: object) -> pn.Column:
        """A plain Column, since a page has one set of parameters. `layout + [...]` comes here too."""
        own = {name: getattr(self, name) for name in pn.Column.param if name != "objects"}
        return pn.Column(*self.objects, **own).clone(*objects, **params)


class SettingsPage(SitePage):
    """A subclass needs only `store_class`, `looks` and `draw`, if its store is `Settings` of bounded numbers."""

    store_class: ClassVar[Any]
    # The most that are shown at once, if that is not all.
    plot_count = 0

    def __init__(self, header: bool) -> None:
        self.plot_count = self.plot_count or len(self.looks)
        super().__init__(self.new_store(), header)

    @classmethod
    def parameters(cls) -> Mapping[str, param.Parameter]:
        return declared_in(cls.store_class, cls.store_class.names())

    @cached_property
    def layout(self) -> SettingsLayout:
        return _layout_class(type(self))(self, self.screen, sizing_mode="stretch_width", margin=0)

    def settings(self) -> Values:
        return self.store.snapshot()

    def change_settings(self, changes: Values) -> None:
        self.store.restore(changes)

    def new_store(self) -> Any:
        return self.store_class()

    def plot_names(self, state: Any) -> tuple[str, ...]:
        return tuple(self.looks)

    def start_of(self, story: Story) -> Any:
        return self.store_class.checked(story.settings)

    def sliders(self, store: Any) -> list[Slider]:
        return [slider_for(store, name, name) for name in store.names()]

    def sidebar(self) -> Content:
        return tag("section", (slider_html(self.form, slider) for slider in self.sliders(self.store)))

    def describe(self, state: Any) -> Content:
        return ", ".join(f"{name} = {value:g}" for name, value in state.items())


@cached(len(PAGES))
def _layout_class(page_class: type[SettingsPage]) -> type[SettingsLayout]:
    parameters = page_class.parameters()
    # Renamed to None, a parameter is not sent to Bokeh's Column.
    attributes = {**parameters, "_settings": tuple(parameters), "_rename": dict.fromkeys(parameters)}
    return param.parameterized_class(page_class.__name__, attributes, bases=SettingsLayout)
