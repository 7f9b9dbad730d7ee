"""The store of a page whose whole state is a few named values."""

from collections.abc import Mapping
from typing import Any

import param

Values = Mapping[str, Any]


class Settings(param.Parameterized):
    """A subclass declares the values as parameters. Their names are part of the link format."""

    changed = param.Event()

    def __init__(self, **values: object) -> None:
        super().__init__(**values)
        self.param.watch(lambda *events: self.param.trigger("changed"), self.names())

    @classmethod
    def names(cls) -> list[str]:
        # param gives every object a parameter called "name".
        return [name for name in cls.param if name not in ("name", "changed")]

    @classmethod
    def checked(cls, values: Values) -> Values:
        """The defaults, changed by those of `values` that are settings. A value out of bounds raises ValueError."""
        return cls(**{name: values[name] for name in cls.names() if name in values}).snapshot()

    def snapshot(self) -> Values:
        return {name: getattr(self, name) for name in self.names()}

    def restore(self, values: Values) -> None:
        self.param.update(values)
