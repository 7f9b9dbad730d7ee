"""The whole state of a page as a short text for its address. docs/formats.md gives the format."""

import base64
import json
import math
import zlib
from collections.abc import Callable, Mapping
from typing import Any

from ttrviz.api.measure import Measure
from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError
from ttrviz.dashboards.store import Store

VERSION = "v1"
MOST_STATE_BYTES = 400_000
# Tornado refuses a request whose headers pass 64 KiB, and the address is also sent as the referrer.
MOST_LINK_LENGTH = 30_000


def encode(state: Mapping[str, Any]) -> str:
    packed = zlib.compress(json.dumps(state, separators=(",", ":")).encode())
    return f"{VERSION}:{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"


def _finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(text)
    return float(text)


def decode(text: str) -> Any:
    packed = text.removeprefix(f"{VERSION}:")
    unpacker = zlib.decompressobj()
    plain = unpacker.decompress(base64.urlsafe_b64decode(packed + "=" * (-len(packed) % 4)), MOST_STATE_BYTES)
    if not unpacker.eof or packed == text:
        raise ValueError("cut short")
    return json.loads(plain, parse_float=_finite, parse_constant=_finite)


def opened(text: str, restore: Callable[[Any], Any]) -> Any:
    """What `restore` makes of the state in a link, or a refusal whatever is wrong with it."""
    version = text.partition(":")[0]
    if version != VERSION and version[:1] == "v" and version[1:].isdecimal():
        raise TtrvizError("This link was made by a newer ttrviz, so the default view is shown. Upgrade to open it.")
    try:
        return restore(decode(text))
    except Exception:
        raise TtrvizError("This link is damaged, perhaps cut short in copying, so the default view is shown.") from None


def restored_store(state: Mapping[str, Any]) -> Store:
    limits.at_most(len(state["measure"]["pieces"]), limits.MAX_PIECES, "pieces")
    limits.at_most(len(state["measure"]["masses"]), limits.PAGE_MAX_MASSES, "masses")
    store = Store()
    store.restore(state)
    if not all(float(knob.lo) < float(knob.hi) for piece in store.builder.pieces for knob in piece.knobs.values()):
        raise ValueError("an empty range")
    return store


def explorer_link(mu: Measure, n: int) -> str:
    """A relative address that opens a measure in the explorer."""
    store = Store()
    store.show(mu, min(n, limits.PAGE_MAX_N))
    return f"explorer?state={encode(store.state())}"
