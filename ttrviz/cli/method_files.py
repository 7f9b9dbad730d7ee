"""`--methods mine.py`: the one place where a user's code is read, and only whoever starts the command can name it."""

import codecs
import importlib.util
import inspect
import io
import linecache
import sys
import traceback
from pathlib import Path
from types import ModuleType

from ttrviz.api.own_methods import OwnFunction
from ttrviz.core.errors import TtrvizError
from ttrviz.core.watching import plain_function
from ttrviz.methods.declaration import reads_of


def methods_in(paths: list[str]) -> list[OwnFunction]:
    """Those from `tv.method`, and the functions of (mu, n) that each file defines, but not under a name like _this."""
    found: list[OwnFunction] = []
    for path in dict.fromkeys(Path(each).expanduser().resolve() for each in paths):
        module = _imported(path)
        own = [each for name, each in vars(module).items() if not name.startswith("_") and _is_method(each, module)]
        if not own:
            advice = 'Put @tv.method(reads="nodes") or @tv.method(reads="moments") above a function.'
            raise TtrvizError(f"{path.name} has no method. {advice}", "methods")
        found += {id(each): each for each in own}.values()
    return found


def _is_method(value: object, module: ModuleType) -> bool:
    if not inspect.isfunction(value):
        return False
    if reads_of(value):
        return not plain_function(value).__module__.startswith("ttrviz.")
    return value.__module__ == module.__name__ and list(inspect.signature(value).parameters)[:2] == ["mu", "n"]


def _imported(path: Path) -> ModuleType:
    try:
        source = _decoded(path.read_bytes())
    except OSError as cause:
        raise TtrvizError(f"Cannot read {path}: {cause.strerror}.", "methods") from None
    except (SyntaxError, UnicodeDecodeError):
        raise TtrvizError(f"{path.name} is not text in UTF-8. Save it as that.", "methods") from None
    if path.suffix.lower() == ".ipynb":
        raise TtrvizError(f"{path.name} is a notebook. Put its methods in a .py file.", "methods")
    # The lines that are shown stay those that run, also if the file is edited while a server is up.
    linecache.cache[str(path)] = (len(source), None, io.StringIO(source).readlines(), str(path))
    module = sys.modules[f"methods in {path}"] = ModuleType(f"methods in {path}")
    module.__file__ = str(path)
    # As in a script, the files beside it can be imported.
    sys.path.append(str(path.parent))
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as failure:
        lines = [each.lineno for each in traceback.extract_tb(failure.__traceback__) if each.filename == str(path)]
        where = f" on line {lines[-1]}" if lines else ""
        raise TtrvizError(f"{path.name} raised {type(failure).__name__}{where}: {failure}", "methods") from None
    return module


def _decoded(content: bytes) -> str:
    """As Python reads a file, or in the UTF-16 that PowerShell writes."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return io.StringIO(content.decode("utf-16"), newline=None).read()
    return importlib.util.decode_source(content)
