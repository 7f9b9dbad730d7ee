"""Point masses as nodes: all at once or, if there are very many, a chunk at a time."""

from collections.abc import Iterator
from fractions import Fraction

from ttrviz.core.arithmetic import DOUBLE_BITS, exact_log, log, wider_than
from ttrviz.core.checkpoints import checkpoint
from ttrviz.core.nodes import Nodes
from ttrviz.discretize.discretization import Discretization
from ttrviz.discretize.multipliers import multiplied
from ttrviz.formula.tree import Node
from ttrviz.measures.sources import Atoms, Part

# A chunk fits the processor's cache, yet has enough points that Stieltjes is stable on it: 8 n^2, within these bounds.
MIN_CHUNK = 2**14
MAX_CHUNK = 2**20
POINTS_PER_N_SQUARED = 8


def discretize_masses(atoms: Atoms, multiplier: Node, bits: int, chosen: slice = slice(None)) -> Discretization:
    arithmetic = wider_than(bits)
    with arithmetic.active():
        # Relative to the largest mass, the logarithms are small, and so is their rounding.
        largest = float(atoms.values[chosen].max())
        log_weights = log(arithmetic.array(atoms.values[chosen]) / largest)
        level = exact_log(Fraction(largest), bits)
        nodes = Nodes(arithmetic.array(atoms.x[chosen]), log_weights, arithmetic, level=level)
    nodes = multiplied(nodes, multiplier, bits)
    return Discretization(nodes, nodes)


def chunk_count(part: Part, n: int) -> int:
    """Into how many chunks a part falls, for n coefficients. It is 1 for all but very many masses."""
    if not isinstance(part.source, Atoms) or part.squares:
        return 1
    size = min(max(MIN_CHUNK, POINTS_PER_N_SQUARED * n * n), MAX_CHUNK)
    return max(1, len(part.source.x) // size)


def chunks(part: Part, n: int, bits: int) -> Iterator[Discretization]:
    """The masses of a part, before it is moved and scaled. Only one chunk is in memory at a time."""
    assert isinstance(part.source, Atoms)
    points, count = len(part.source.x), chunk_count(part, n)
    for k in range(count):
        checkpoint("reducing the points", k, count)
        chosen = slice(k * points // count, (k + 1) * points // count)
        yield discretize_masses(part.source, part.tree, max(bits, DOUBLE_BITS), chosen)
