"""Checking a user's matrix, and putting it in the form that a `Spectrum` holds."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Array, make_read_only
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import real_array
from ttrviz.measures.operators import Product

# Entries may differ from their mirror images by this many roundings of the largest, as those of Q D Q' do.
ASYMMETRY_ROUNDINGS = 256
# Code may be less symmetric, if it works in single precision or solves a system. Up to here that counts as its error.
MAX_CODE_ASYMMETRY = 1e-5

COMPLEX = "A must be real. For a Hermitian B + iC and a vector x + iy, give [[B, -C], [C, B]] and [x, y]."


def checked_matrix(given: Any, size: int) -> Any:
    """A symmetric copy of an array or a sparse matrix, or a `Product` for code. `size` is the length of v."""
    from scipy import sparse  # It is slow to import, and few measures need it.

    if hasattr(given, "shape"):
        _check_shape(given.shape, size)
        if getattr(getattr(given, "dtype", None), "kind", "") == "c":
            raise TtrvizError(COMPLEX, "A")
    if callable(given):
        return _probed(partial(_checked_product, given), size)
    rounding = max(np.finfo(given.dtype).eps, DOUBLE.eps) if _has_float_type(given) else DOUBLE.eps
    if not sparse.issparse(given):
        matrix = real_array(given, "A")
        _check_shape(matrix.shape, size)
        matrix = np.ascontiguousarray(_symmetrized(matrix, matrix, rounding)) + 0.0
        make_read_only(matrix)
        return matrix
    matrix = sparse.csr_array(given, dtype=float, copy=True)
    matrix = sparse.csr_array(_symmetrized(matrix, matrix.data, rounding))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    # Equal matrices then have equal bytes.
    index_type = np.int32 if max(matrix.nnz, size) < np.iinfo(np.int32).max else np.int64
    matrix.indices, matrix.indptr = (each.astype(index_type, copy=False) for each in (matrix.indices, matrix.indptr))
    return matrix


def _has_float_type(given: Any) -> bool:
    return isinstance(getattr(given, "dtype", None), np.dtype) and given.dtype.kind == "f"


def _check_shape(shape: tuple[int, ...], size: int) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise TtrvizError(f"A must be a square matrix, but has shape {tuple(shape)}.", "A")
    if shape[0] != size:
        raise TtrvizError(f"A has {shape[0]:,} rows, but v has {size:,} entries.", "v")


def _symmetrized(matrix: Any, entries: Array, rounding: float) -> Any:
    if not np.isfinite(entries).all():
        raise TtrvizError("A has an entry that is not a finite number.", "A")
    with np.errstate(over="ignore"):
        difference = matrix.T - matrix if isinstance(matrix, np.ndarray) else matrix.T.tocsr() - matrix
    worst = abs(difference).max()
    if not worst:
        return matrix
    if worst > ASYMMETRY_ROUNDINGS * rounding * abs(entries).max():
        i, j = divmod(int(abs(difference).argmax()), matrix.shape[0])
        raise TtrvizError(
            f"A is not symmetric: A[{i}, {j}] is {float(matrix[i, j])!r}, but A[{j}, {i}] is {float(matrix[j, i])!r}. "
            "For its symmetric part, give (A + A.T) / 2.",
            "A",
        )
    return matrix / 2 + matrix.T / 2


def _checked_product(code: Callable[[Array], Any], v: Array) -> Array:
    """The code gets a copy and its result is copied, since it may write to the one or keep the other."""
    try:
        returned = code(v.copy())
    except Exception as cause:
        raise TtrvizError(f"The product with A failed: {cause!r}", "A") from cause
    if np.iscomplexobj(returned):
        raise TtrvizError(COMPLEX, "A")
    found = np.array(real_array(returned, "The product with A")).ravel()
    if len(found) != len(v):
        raise TtrvizError(f"The product with A has {len(found):,} entries, but v has {len(v):,}.", "A")
    return found


def _probed(product: Callable[[Array], Array], size: int) -> Product:
    """For random u and w, u'Aw - w'Au is about the Frobenius norm of A - A', and |Au| about that of A."""
    u, w = np.random.default_rng(0).standard_normal((2, size))
    images = np.array([product(u), product(w)])
    if not np.isfinite(images).all():
        raise TtrvizError("A product with the matrix is not finite.", "A")
    if not images.any():
        return Product(product, 0.0)
    image_u, image_w = images / abs(images).max()
    asymmetry = float(abs((u * image_w - w * image_u).sum()) / (np.linalg.norm(image_u) + np.linalg.norm(image_w)))
    if asymmetry > MAX_CODE_ASYMMETRY:
        raise TtrvizError(
            f"A is not symmetric: for random u and w, u'Aw and w'Au differ by {asymmetry:.1e} of its size.", "A"
        )
    return Product(product, asymmetry)
