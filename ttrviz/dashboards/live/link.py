"""The whole state of a page as a short text for its address. docs/formats.md gives the format."""

import base64
import json
import math
import zlib
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import panel as pn

from ttrviz.builders.state import KnobState
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.hosting import is_served

# A page's state as JSON holds it.
LinkState = Mapping[str, Any]
Restored = TypeVar("Restored")

VERSION = "v1"
# A short link can unpack to a thousand times its length, so unpacking stops here.
MAX_STATE_BYTES = 400_000


def encode(state: LinkState) -> str:
    plain = json.dumps(state, separators=(",", ":"), default=float).encode()
    if len(plain) > MAX_STATE_BYTES:
        raise TtrvizError("This measure is too large for a link. Export it.")
    return f"{VERSION}:{base64.urlsafe_b64encode(zlib.compress(plain)).decode().rstrip('=')}"


def address_of(state: LinkState) -> str:
    """What follows a page's path in a link to this state."""
    text = encode(state)
    return f"{'?' if len(text) <= limits.MAX_QUERY_LENGTH else '#'}state={text}"


def decode(text: str) -> LinkState:
    """The state in a link, unchecked. A damaged link raises whatever its decoders do."""
    version, _, packed = text.partition(":")
    if version != VERSION:
        raise ValueError("the version is missing")
    padding = "=" * (-len(packed) % 4)
    unpacker = zlib.decompressobj()
    plain = unpacker.decompress(base64.urlsafe_b64decode(packed + padding), MAX_STATE_BYTES)
    if not unpacker.eof:
        raise ValueError("it is cut short, or too large")
    return json.loads(plain, parse_float=_finite_float, parse_constant=_finite_float)


def _finite_float(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def in_query(name: str) -> str:
    """An argument in the address that the visitor came by, or "" if there is none."""
    values = pn.state.session_args.get(name, []) if is_served() else []
    return values[0].decode(errors="replace") if values else ""


class Unfit(TtrvizError):
    """A link is whole, but needs something that this page lacks."""


def restored(text: str, restore: Callable[[LinkState], Restored]) -> Restored:
    """What `restore` makes of the state in a link, or a refusal whatever is wrong with it."""
    if _has_another_version(text):
        raise TtrvizError("This link was made by a newer ttrviz. Upgrade to open it.")
    try:
        return restore(decode(text))
    except Unfit:
        raise
    except Exception:
        raise TtrvizError("This link is damaged, perhaps cut short in copying, so it was not opened.") from None


def check_knobs(knobs: Mapping[str, KnobState]) -> None:
    """For a `restore`: no slider can be drawn for an empty range, or moved by no step."""
    if not all(float(knob.lo) < float(knob.hi) and knob.step > 0 for knob in knobs.values()):
        raise ValueError("a slider has an empty range")


def _has_another_version(text: str) -> bool:
    version = text.partition(":")[0]
    return version != VERSION and version.startswith("v") and version[1:].isdecimal()
