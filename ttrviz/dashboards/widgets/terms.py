"""Words that explain themselves. Each names entries of the glossary, and `browser/terms.js` shows them."""

from collections.abc import Iterable

from markupsafe import Markup

from ttrviz.core.caches import cached
from ttrviz.dashboards.widgets.glossary import TERMS, Term, method_term
from ttrviz.dashboards.widgets.icons import icon
from ttrviz.dashboards.widgets.markup import NOTHING, Content, tag
from ttrviz.dashboards.widgets.typeset import prose
from ttrviz.solve.named.registry import METHODS

_OWN_METHOD = "own-method"


def term(label: Content, keys: str) -> Markup:
    """A word with a dotted line under it. `keys` are those of the glossary, with spaces between them."""
    return tag("button", label, class_="term word", data_terms=keys)


def help_button(about: str, keys: str) -> Markup:
    if not keys:
        return NOTHING
    return tag("button", icon("help"), class_="term help", data_terms=keys, aria_label=f"Explain {about}")


def method_terms(keys: Iterable[str]) -> str:
    """The glossary's keys for these methods."""
    return " ".join(dict.fromkeys(f"method-{key}" if key in METHODS else _OWN_METHOD for key in keys))


@cached(1)
def glossary() -> Markup:
    """Every entry, out of sight. A page holds it once."""
    methods = {method_terms([key]): method_term(key) for key in (*METHODS, "Your method")}
    return tag("template", (_entry(key, entry) for key, entry in (TERMS | methods).items()), class_="glossary")


def _entry(key: str, entry: Term) -> Markup:
    return tag("p", tag("b", prose(entry.name), ". "), prose(entry.meaning), id=key)
