"""The rotations of rotations.py in wide numbers, for weights beyond the range of a double. It is ten times slower."""

from ttrviz.kernels.compiler import INDEX, OUT_VECTOR, VECTOR, Doubles, kernel
from ttrviz.kernels.extended import add, divide, load, multiply, negative, store

ZERO, ONE = (0.0, 0.0, 0.0), (1.0, 0.0, 0.0)


@kernel(VECTOR, VECTOR, INDEX, INDEX, OUT_VECTOR, OUT_VECTOR)
def add_wide_points(x: Doubles, w: Doubles, first: int, stop: int, diagonal: Doubles, coupling: Doubles) -> None:
    n = len(diagonal) // 3
    for point in range(first, stop):
        minus_place, bulge = negative(load(x, point)), load(w, point)
        cosine, sine, minus_shift = ONE, ZERO, ZERO
        for row in range(min(point + 1, n)):
            old, entry = load(coupling, row), load(diagonal, row)
            radius = add(old, bulge)
            store(coupling, row, multiply(cosine, radius))
            if bulge[0] == 0:
                cosine, sine, bulge, shift = ONE, ZERO, multiply(sine, old), minus_shift
            else:
                cosine, sine = divide(old, radius), divide(bulge, radius)
                shift = add(multiply(sine, add(entry, minus_place)), multiply(cosine, minus_shift))
                bulge = divide(multiply(shift, shift), sine)
            store(diagonal, row, add(entry, negative(add(shift, minus_shift))))
            minus_shift = negative(shift)
