"""The explorer's state in a link, and back. docs/formats.md gives the fields."""

from collections.abc import Mapping
from fractions import Fraction

from ttrviz.api.measure import Measure
from ttrviz.api.own_methods import OwnFunction
from ttrviz.builders import MassesBuilder, MeasureBuilder, PieceBuilder
from ttrviz.builders.piece import TEXT_FIELDS, piece_state, restore_knobs
from ttrviz.builders.state import PieceState
from ttrviz.core import limits
from ttrviz.core.errors import quoted
from ttrviz.dashboards.live import link
from ttrviz.dashboards.live.link import LinkState
from ttrviz.dashboards.pages.explorer.store import SETTINGS, Snapshot, Store
from ttrviz.dashboards.widgets.form import exact_number_in
from ttrviz.solve.named.registry import METHODS

LINKED_SETTINGS = tuple(name for name in SETTINGS if name != "lacks_data")
# A link holds these only where they differ from their defaults.
OPTIONAL_SETTINGS = ("sweep", "step", "integral_view")


def _is_written(name: str, snapshot: Snapshot) -> bool:
    if name == "integral_view" and snapshot.tab == "Quadrature":
        return True
    return name not in OPTIONAL_SETTINGS or getattr(snapshot, name) != Store.param[name].default


def link_state(snapshot: Snapshot) -> LinkState:
    measure = snapshot.measure
    return {
        "measure": {"pieces": [_piece_fields(piece) for piece in measure.pieces], "masses": measure.masses.rows},
        "data": measure.data is not None or snapshot.lacks_data,
        **{name: getattr(snapshot, name) for name in LINKED_SETTINGS if _is_written(name, snapshot)},
    }


def _piece_fields(piece: PieceState) -> LinkState:
    fields = {"kind": piece.kind, **{name: getattr(piece, name) for name in TEXT_FIELDS}, "knobs": piece.knobs}
    # JSON would round a typed 1/3 to a double.
    exact = {name: str(knob.value) for name, knob in piece.knobs.items() if isinstance(knob.value, Fraction)}
    return {**fields, "exact": exact} if exact else fields


def explorer_link(mu: Measure, n: int) -> str:
    """A relative address that opens a measure in the explorer."""
    return link_to(Store(MeasureBuilder.of(mu), n=min(n, limits.PAGE_MAX_N)))


def link_to(store: Store) -> str:
    return f"explorer{link.address_of(link_state(store.snapshot()))}"


def store_in(state: LinkState, custom_methods: Mapping[str, OwnFunction] | None = None) -> Store:
    pieces, rows = state["measure"]["pieces"], state["measure"]["masses"]
    limits.at_most(len(pieces), limits.MAX_PIECES, "pieces")
    limits.at_most(len(rows), limits.PAGE_MAX_MASSES, "masses")
    masses = MassesBuilder(rows=[(str(at), str(mass)) for at, mass in rows])
    builder = MeasureBuilder(pieces=[_restored_piece(piece) for piece in pieces], masses=masses)
    settings = {name: state[name] for name in LINKED_SETTINGS if name in state}
    for key in (*settings.get("methods", ()), settings.get("suspect", Store.suspect)):
        if key not in METHODS and key not in (custom_methods or {}):
            advice = "Whoever starts the server can add it with --methods."
            raise link.Unfit(f"This link names a method that this page lacks, {quoted(key)}. {advice}")
    if settings.get("tab") == "Quadrature":
        # A link to this tab that names no view was made of the errors' sizes.
        settings.setdefault("integral_view", "size")
    return Store(builder, custom_methods, lacks_data=bool(state.get("data")), **settings)


def _restored_piece(fields: LinkState) -> PieceBuilder:
    piece = PieceBuilder(kind=fields["kind"], **{name: fields[name] for name in TEXT_FIELDS if name in fields})
    restore_knobs(piece, fields.get("knobs", {}))
    for name, text in fields.get("exact", {}).items():
        piece.knobs[name].value = exact_number_in(text)
    link.check_knobs(piece_state(piece).knobs)
    return piece
