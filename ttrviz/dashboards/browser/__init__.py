"""The scripts and style sheets that run in the browser. They are sent inline, so that a page asks for no other file."""

import re
from importlib.resources import files

from ttrviz.core.caches import cached

_IMPORT = re.compile(r'^import \{.*\} from "\./(\w+\.js)"\n', re.MULTILINE)
_STYLE_SHEETS = ("page.css", "controls.css", "cards.css", "small.css")


@cached(2)
def script(entry: str) -> str:
    """A script and all that it imports, as one module. So no two scripts may define the same name."""
    return "\n".join(_IMPORT.sub("", _read(name)) for name in dict.fromkeys(_with_imports(entry)))


@cached(1)
def style_sheet() -> str:
    return "\n".join(map(_read, _STYLE_SHEETS))


def _with_imports(name: str) -> list[str]:
    imported = [each for direct in _IMPORT.findall(_read(name)) for each in _with_imports(direct)]
    return [*imported, name]


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
