"""`help` on any public name is enough to use it."""

import inspect
import re

import pytest
from pages import ROOT

import ttrviz as tv


def own_names(kind):
    return [key for base in kind.__mro__ if base.__module__.startswith("ttrviz") for key in vars(base)]


def public_objects():
    for module in (tv, tv.plots, tv.builders):
        for name in dir(tv) if module is tv else module.__all__:
            found = getattr(module, name)
            if inspect.isclass(found) and not issubclass(found, Exception):
                yield name, found
                members = ((key, getattr(found, key)) for key in own_names(found) if not key.startswith("_"))
                yield from ((f"{name}.{key}", member) for key, member in members if inspect.isroutine(member))
            elif inspect.isfunction(found):
                yield f"{module.__name__}.{name}", found


PUBLIC = dict(public_objects())
FUNCTIONS = [name for name, found in PUBLIC.items() if not inspect.isclass(found)]


def section(found, title):
    match = re.search(
        rf"^{title}\n-+\n(.*?)(?=\n\n\w+\n-+\n|\Z)", inspect.getdoc(found) or "", re.DOTALL | re.MULTILINE
    )
    return match[1] if match else ""


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_an_example_and_is_in_the_manual(name):
    assert ">>>" in section(PUBLIC[name], "Examples")
    assert re.search(rf"\b{name.rpartition('.')[2]}\b", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_its_parameters_and_result_are_described_and_typed(name):
    function = PUBLIC[name]
    signature = inspect.signature(function)
    described = re.findall(
        r"\w+", " ".join(re.findall(r"^[^\s:][^:\n]*", section(function, "Parameters"), re.MULTILINE))
    )
    parameters = [parameter for key, parameter in signature.parameters.items() if key != "self"]
    assert [parameter.name for parameter in parameters if parameter.name not in described] == []
    assert signature.return_annotation is None or section(function, "Returns")
    for annotation in (signature.return_annotation, *(parameter.annotation for parameter in parameters)):
        assert annotation is not inspect.Parameter.empty
        assert str(annotation) not in ("typing.Any", "Any")
