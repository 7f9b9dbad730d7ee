"""Adding point masses to a Jacobi matrix by rotations, in double-double. matrices/rotations.py explains them."""

import numpy as np

from ttrviz.kernels.compiler import INDEX, OUT_ROWS, ROWS, Doubles, kernel, subroutine
from ttrviz.kernels.double_double import ONE, ZERO, choose, divide, multiply, quick_add, quick_subtract
from ttrviz.kernels.layout import TILE
from ttrviz.kernels.tables import entry, get, put, set_entry

# The rows of the two scratch tables.
DIAGONAL, COUPLING = range(2)
PLACE, BULGE, COSINE, SINE, SHIFT = range(5)


@subroutine
def _chase(points: Doubles, count: int, rows: Doubles, height: int, filled: int) -> None:
    """Chase the bulges of `count` points, held last first, through `height` rows, of which `filled` are in use."""
    for time in range(count + height - 1):
        first = max(0, time - count + 1)
        last = min(height - 1, time, (filled + time) // 2)
        for step in range(last + 1 - first):
            row = first + step
            point = count - 1 - time + row
            old, diagonal = get(rows, TILE, COUPLING, row), get(rows, TILE, DIAGONAL, row)
            incoming, shift = get(points, TILE, BULGE, point), get(points, TILE, SHIFT, point)
            vanished = incoming[0] == 0
            radius = quick_add(old, incoming)
            c = choose(vanished, ONE, divide(old, radius))
            s = choose(vanished, ZERO, divide(incoming, radius))
            distance = quick_subtract(diagonal, get(points, TILE, PLACE, point))
            new_shift = quick_subtract(multiply(s, distance), multiply(c, shift))
            unrotated = multiply(get(points, TILE, SINE, point), old)
            outgoing = choose(vanished, unrotated, multiply(new_shift, divide(new_shift, s)))
            put(rows, TILE, COUPLING, row, multiply(get(points, TILE, COSINE, point), radius))
            put(rows, TILE, DIAGONAL, row, quick_subtract(diagonal, quick_subtract(new_shift, shift)))
            put(points, TILE, COSINE, point, c)
            put(points, TILE, SINE, point, s)
            put(points, TILE, SHIFT, point, new_shift)
            put(points, TILE, BULGE, point, outgoing)


@kernel(ROWS, ROWS, INDEX, INDEX, OUT_ROWS, OUT_ROWS)
def add_points(x: Doubles, w: Doubles, first: int, stop: int, diagonal: Doubles, coupling: Doubles) -> None:
    """Add the points from `first` up to `stop`. At the start `diagonal` is the first n points, and `coupling` zero."""
    n = diagonal.shape[1]
    points, rows = np.empty(10 * TILE), np.empty(4 * TILE)
    for start in range(first, stop, TILE):
        count = min(TILE, stop - start)
        for point in range(count):
            put(points, TILE, PLACE, point, entry(x, start + count - 1 - point))
            put(points, TILE, BULGE, point, entry(w, start + count - 1 - point))
            put(points, TILE, COSINE, point, ONE)
            put(points, TILE, SINE, point, ZERO)
            put(points, TILE, SHIFT, point, ZERO)
        for top in range(0, n, TILE):
            height = min(TILE, n - top)
            for row in range(height):
                put(rows, TILE, DIAGONAL, row, entry(diagonal, top + row))
                put(rows, TILE, COUPLING, row, entry(coupling, top + row))
            _chase(points, count, rows, height, start - top)
            for row in range(height):
                set_entry(diagonal, top + row, get(rows, TILE, DIAGONAL, row))
                set_entry(coupling, top + row, get(rows, TILE, COUPLING, row))
