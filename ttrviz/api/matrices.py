"""Checking a user's matrix, and putting it in the form that a `Spectrum` holds.

A Hermitian B + iC with a vector x + iy has the same measure as its real form [[B, -C], [C, B]] with [x, y].
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ttrviz.core.arithmetic import DOUBLE, Array, make_read_only
from ttrviz.core.errors import TtrvizError
from ttrviz.core.numbers import finite_vector, real_array
from ttrviz.core.quiet import quietly
from ttrviz.quadrature.matrices.operators import Product
from ttrviz.sources.spectrum import Spectrum

# Entries may differ from their mirror images by this many roundings of the largest, as those of Q D Q' do.
ASYMMETRY_ROUNDINGS = 256
# Code may be less symmetric, if it works in single precision or solves a system. Up to here that counts as its error.
MAX_CODE_ASYMMETRY = 1e-5


def checked_spectrum(A: Any, v: Any) -> Spectrum:
    """It holds copies of the vector, and of an array or a sparse matrix."""
    x = _keeping_complex(finite_vector, v, "v")
    if not x.any():
        raise TtrvizError("v is zero, so there is no measure.", "v")
    if hasattr(A, "shape"):
        _check_shape(A.shape, len(x))
    matrix = (_checked_code if callable(A) else _checked_entries)(A, len(x), bool(np.iscomplex(x).any()))
    is_real_form = matrix.is_complex if isinstance(matrix, Product) else matrix.shape[0] > len(x)
    # Adding zero makes a copy, in which -0.0 is 0.0.
    start = (np.concatenate([x.real, x.imag]) if is_real_form else x.real) + 0.0
    make_read_only(start)
    return Spectrum(matrix, start)


def _keeping_complex(read: Callable[[Any, str], Array], values: Any, name: str) -> Array:
    """What `read` makes of real values, or of each part of complex ones."""
    try:
        is_complex = np.iscomplexobj(values)
    except (TypeError, ValueError):
        is_complex = False  # They are no array, and `read` says why.
    if not is_complex:
        return read(values, name)
    found = read(np.real(values), name).astype(complex)
    found.imag = read(np.imag(values), name)
    return found


def _checked_entries(given: Any, size: int, has_complex_v: bool) -> Any:
    """A real symmetric copy, as a read-only array or a canonical CSR array."""
    from scipy import sparse  # It is slow to import, and few measures need it.

    rounding = max(np.finfo(given.dtype).eps, DOUBLE.eps) if _has_float_type(given) else DOUBLE.eps
    if not sparse.issparse(given):
        matrix = _keeping_complex(real_array, given, "A")
        _check_shape(matrix.shape, size)
        matrix = _real_form(_symmetrized(matrix, matrix, rounding), has_complex_v, np.block)
        matrix = np.ascontiguousarray(matrix) + 0.0
        make_read_only(matrix)
        return matrix
    matrix = sparse.csr_array(given, dtype=complex if given.dtype.kind == "c" else float, copy=True)
    matrix = sparse.csr_array(_real_form(_symmetrized(matrix, matrix.data, rounding), has_complex_v, sparse.bmat))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    # Equal matrices then have equal bytes.
    index_type = np.int32 if max(matrix.nnz, matrix.shape[0]) < np.iinfo(np.int32).max else np.int64
    matrix.indices, matrix.indptr = (each.astype(index_type, copy=False) for each in (matrix.indices, matrix.indptr))
    return matrix


def _real_form(matrix: Any, has_complex_v: bool, join: Callable[..., Any]) -> Any:
    """A real problem keeps its size, whatever the type of its numbers."""
    if not (has_complex_v or np.iscomplexobj(matrix)):
        return matrix
    B, C = matrix.real.copy(), matrix.imag
    return join([[B, -C], [C, B]]) if has_complex_v or abs(C).max() else B


def _has_float_type(given: Any) -> bool:
    return isinstance(getattr(given, "dtype", None), np.dtype) and given.dtype.kind in "fc"


def _check_shape(shape: tuple[int, ...], size: int) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise TtrvizError(f"A must be a square matrix, but has shape {tuple(shape)}.", "A")
    if shape[0] != size:
        raise TtrvizError(f"A has {shape[0]:,} rows, but v has {size:,} entries.", "v")


def _symmetrized(matrix: Any, entries: Array, rounding: float) -> Any:
    if not np.isfinite(entries).all():
        raise TtrvizError("A has an entry that is not a finite number.", "A")
    is_complex = np.iscomplexobj(entries)
    adjoint = matrix.conj().T if is_complex else matrix.T
    with np.errstate(over="ignore"):
        difference = (adjoint if isinstance(matrix, np.ndarray) else adjoint.tocsr()) - matrix
    worst = abs(difference).max()
    if not worst:
        return matrix
    if worst > ASYMMETRY_ROUNDINGS * rounding * abs(entries).max():
        i, j = divmod(int(abs(difference).argmax()), matrix.shape[0])
        kind, mirror = ("Hermitian", "A.conj().T") if is_complex else ("symmetric", "A.T")
        other = "which is not real" if i == j else f"but A[{j}, {i}] is {matrix[j, i].item()!r}"
        raise TtrvizError(
            f"A is not {kind}: A[{i}, {j}] is {matrix[i, j].item()!r}, {other}. "
            f"For its {kind} part, give (A + {mirror}) / 2.",
            "A",
        )
    return matrix / 2 + adjoint / 2


def _checked_code(code: Callable[[Array], Any], size: int, has_complex_v: bool) -> Product:
    product = partial(_checked_product, code)
    has_complex_type = getattr(getattr(code, "dtype", None), "kind", "") == "c"
    u = np.random.default_rng(0).standard_normal(size)
    if not (has_complex_v or has_complex_type or np.iscomplexobj(product(u))):
        return _probed(partial(_real_product, product), size, is_complex=False)
    return _probed(partial(_real_form_product, product, _takes_complex(product, u)), 2 * size, is_complex=True)


def _takes_complex(product: Callable[[Array], Array], u: Array) -> bool:
    """Code that was written for real vectors may fail on others, or drop their imaginary parts."""
    with suppress(TtrvizError), quietly():
        image, turned = product(u + 0j), product(1j * u)
        return bool(abs(turned - 1j * image).max() <= MAX_CODE_ASYMMETRY * abs(image).max())
    return False


def _real_product(product: Callable[[Array], Array], v: Array) -> Array:
    return real_array(product(v), "The product with A")


def _real_form_product(product: Callable[[Array], Array], takes_complex: bool, v: Array) -> Array:
    x, y = np.split(v, 2)
    image = product(x + 1j * y) if takes_complex else product(x) + 1j * product(y)
    return np.concatenate([image.real, image.imag])


def _checked_product(code: Callable[[Array], Any], v: Array) -> Array:
    """The code gets a copy and its result is copied, since it may write to the one or keep the other."""
    try:
        returned = code(v.copy())
    except Exception as cause:
        raise TtrvizError(f"The product with A failed: {cause!r}", "A") from cause
    found = np.array(_keeping_complex(real_array, returned, "The product with A")).ravel()
    if len(found) != len(v):
        raise TtrvizError(f"The product with A has {len(found):,} entries, but v has {len(v):,}.", "A")
    return found


def _probed(product: Callable[[Array], Array], size: int, is_complex: bool) -> Product:
    """For random u and w, u'Aw - w'Au is about the Frobenius norm of A - A', and |Au| about that of A."""
    u, w = np.random.default_rng(0).standard_normal((2, size))
    images = np.array([product(u), product(w)])
    if not np.isfinite(images).all():
        raise TtrvizError("A product with the matrix is not finite.", "A")
    if not images.any():
        return Product(product, 0.0, is_complex)
    image_u, image_w = images / abs(images).max()
    asymmetry = float(abs((u * image_w - w * image_u).sum()) / (np.linalg.norm(image_u) + np.linalg.norm(image_w)))
    if asymmetry > MAX_CODE_ASYMMETRY:
        raise TtrvizError(
            f"A is not {'Hermitian' if is_complex else 'symmetric'}, or its products are too inexact: for random u and "
            f"w, u'Aw and w'Au differ by {asymmetry:.1e} of its size. If it solves a system, tighten the tolerance.",
            "A",
        )
    return Product(product, asymmetry, is_complex)
