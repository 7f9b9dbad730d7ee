"""The browser's own controls as HTML, each with what the server does when it is used."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from markupsafe import Markup

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.core.numbers import exact_number
from ttrviz.dashboards.widgets.icons import icon as icon_of
from ttrviz.dashboards.widgets.markup import NOTHING, Attribute, Content, alert, classes, paragraph, tag

# A number as it was typed: a Fraction where no float prints as it.
Real = float | Fraction

# Within this, neither the width of a range nor its step leaves the range of a double.
MAX_MAGNITUDE = 1e300


@dataclass(frozen=True)
class RefusedNumber:
    """A text that stands in the field `label`, while the page still uses `value`."""

    label: str
    typed: str
    value: str
    message: str


class Form:
    """Writes controls, and keeps the action of each under its key until the page is written again.

    An action may raise a TtrvizError. Its message is then at `refusal_of(key)` until the next action. That of a
    number lasts, with its text, until the field gets another value or leaves the page.
    """

    def __init__(self) -> None:
        self._actions: dict[str, Callable[[Any], object]] = {}
        self._refusals: dict[str, str] = {}
        self.refused_numbers: dict[str, RefusedNumber] = {}
        # What each field of a number shows, as the page was last written.
        self._numbers: dict[str, str] = {}
        self._opened: set[str] = set()

    def written(self, write: Callable[[], Markup]) -> Markup:
        """The page that `write` makes, whose controls take the place of the last one's."""
        self._actions, self._numbers = {}, {}
        html = write()
        standing = {key: each for key, each in self.refused_numbers.items() if self._numbers.get(key) == each.value}
        if standing == self.refused_numbers:
            return html
        # The page has spoken of a refusal that no longer stands.
        self.refused_numbers = standing
        return self.written(write)

    def on(self, key: str, action: Callable[[Any], object]) -> None:
        self._actions[key] = action

    def act(self, key: str, value: object) -> None:
        """A message may cross a new page that lacks its control. It is then dropped."""
        if key not in self._actions:
            return
        self._refusals = {}
        try:
            self._actions[key](value)
        except TtrvizError as refusal:
            self._refusals[key] = str(refusal)

    def refusal_of(self, *keys: str) -> str:
        messages = {key: refused.message for key, refused in self.refused_numbers.items()} | self._refusals
        return " ".join(messages[key] for key in keys if key in messages)

    def is_open(self, key: str) -> bool:
        return key in self._opened

    def button(
        self, key: str, label: Content, action: Callable[[], object], icon: str = "", **attributes: Attribute
    ) -> Markup:
        self.on(key, lambda value: action())
        return tag("button", labelled(label, icon), data_key=key, **attributes)

    def icon_button(
        self, key: str, label: str, action: Callable[[], object], icon: str, **attributes: Attribute
    ) -> Markup:
        return self.button(key, "", action, icon, class_="plain", aria_label=label, title=label, **attributes)

    def opener(self, key: str, label: str, icon: str) -> Markup:
        """A button that opens and closes whatever is written under `is_open(key)`."""
        toggle = partial(self._opened.symmetric_difference_update, [key])
        return self.icon_button(key, label, toggle, icon, aria_expanded=self.is_open(key))

    def text(self, key: str, value: str, on_typed: Callable[[str], object], is_invalid: bool = False) -> Markup:
        """It reports every keystroke."""
        self.on(key, lambda typed: on_typed(str(typed)))
        return _text_input(key, value, aria_invalid=is_invalid)

    def number(self, key: str, label: str, value: Real, on_entered: Callable[[Real], object]) -> Markup:
        """It reports on Enter or on leaving, and shows every digit that is used. A text that is refused stays in it."""
        shown = self._numbers[key] = number_text(value)

        def entered(typed: object) -> None:
            self.refused_numbers.pop(key, None)
            try:
                on_entered(exact_number_in(typed))
            except TtrvizError as refusal:
                self.refused_numbers[key] = RefusedNumber(label, str(typed), shown, str(refusal))

        self.on(key, entered)
        refused = self.refused_numbers.get(key)
        text = shown if refused is None else refused.typed
        return _text_input(key, text, aria_invalid=refused is not None, aria_label=label, data_number=True)

    def select(
        self, key: str, options: Mapping[str, str], value: str, on_chosen: Callable[[str], object], otherwise: str = ""
    ) -> Markup:
        """`options` has the label of each value. The list reads `otherwise` while `value` is none of them."""
        self.on(key, lambda chosen: chosen in options and on_chosen(chosen))
        items = [tag("option", label, value=each, selected=each == value) for each, label in options.items()]
        if value not in options:
            items.insert(0, tag("option", otherwise, value="", selected=True, disabled=True, data_key="otherwise"))
        return tag("select", items, id=key, data_key=key)

    def checkbox(
        self,
        key: str,
        label: Content,
        value: bool,
        on_ticked: Callable[[bool], object],
        terms: str | None,
        **box: Attribute,
    ) -> Markup:
        self.on(key, lambda ticked: on_ticked(bool(ticked)))
        control = tag("input", type="checkbox", checked=value, data_key=key, **box)
        return tag("label", control, label, class_="check", data_terms=terms)

    def choice(
        self, key: str, options: Mapping[str, tuple[Content, str]], value: str, on_chosen: Callable[[str], object]
    ) -> Markup:
        """Buttons of which one is pressed. `options` has the label and the glossary's keys of each value."""
        buttons = (
            self.button(f"{key}.{each}", label, partial(on_chosen, each), aria_pressed=each == value, data_terms=terms)
            for each, (label, terms) in options.items()
        )
        return tag("div", buttons, class_="choice", role="group")

    def tabs(self, key: str, names: tuple[str, ...], value: str, on_chosen: Callable[[str], object]) -> Markup:
        def tab(name: str) -> Markup:
            is_open, action = name == value, partial(on_chosen, name)
            # The Tab key reaches the open one, and the arrow keys the others.
            tabindex = 0 if is_open else -1
            return self.button(f"{key}.{name}", name, action, role="tab", aria_selected=is_open, tabindex=tabindex)

        return tag("div", map(tab, names), role="tablist")


def field(
    key: str, label: Content, control: Markup, message: str = "", inline: bool = False, remark: str = ""
) -> Markup:
    """The control of this key with its label, and any refusal or remark under it."""
    look = classes("field", inline=inline)
    return tag(
        "div",
        tag("label", label, for_=key),
        control,
        alert(message),
        paragraph(remark, "warning"),
        class_=look,
        data_key=key,
    )


def labelled(label: Content, icon: str) -> Content:
    return icon_of(icon) if icon else NOTHING, tag("span", label, class_="label") if label else NOTHING


def browser_button(action: str, label: str, icon: str, **attributes: Attribute) -> Markup:
    """A button whose `action` a script carries out, with no server."""
    return tag("button", labelled(label, icon), data_do=action, **attributes)


def number_in(typed: object) -> float:
    return float(exact_number_in(typed))


def exact_number_in(typed: object) -> Real:
    """A float if one prints as this number, and otherwise a Fraction."""
    try:
        exact = exact_number(str(typed), "The number")
    except TtrvizError:
        advice = (
            "Write decimals with a point, as in 2.5." if "," in str(typed) else "Type one such as 2.5, 1/3 or 1e-3."
        )
        raise TtrvizError(f"{quoted(typed)} is not a number. {advice}") from None
    if abs(exact) > MAX_MAGNITUDE:
        raise TtrvizError("This number is too large.")
    if 0 < abs(exact) < 1 / MAX_MAGNITUDE:
        raise TtrvizError("This number is too close to 0.")
    return float(exact) if Fraction(repr(float(exact))) == exact else exact


def number_text(value: Real) -> str:
    return str(value).removesuffix(".0")


def _text_input(key: str, value: str, **attributes: Attribute) -> Markup:
    # A phone would capitalize and correct a formula.
    untouched = {"autocomplete": "off", "autocapitalize": "off", "autocorrect": "off", "spellcheck": "false"}
    # One character too many is let in, so that a longer formula is refused and not silently cut.
    length = limits.MAX_FORMULA_LENGTH + 1
    return tag("input", type="text", id=key, data_key=key, value=value, maxlength=length, **untouched, **attributes)
