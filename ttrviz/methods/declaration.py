"""`tv.method`: a function says what it reads of a measure. Our methods and a user's are declared alike."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Literal, TypeVar, cast, overload

from ttrviz.core import limits
from ttrviz.core.errors import TtrvizError, quoted

Reads = Literal["nodes", "moments", "vectors"]
Algorithm = TypeVar("Algorithm", bound=Callable[..., Any])

ARGUMENTS = {"nodes": ("x", "w", "n"), "moments": ("m", "n"), "vectors": ("mu", "n")}


@overload
def method(f: Algorithm, reads: Reads = "nodes", name: str | None = None) -> Algorithm: ...


@overload
def method(f: None = None, reads: Reads = "nodes", name: str | None = None) -> Callable[[Algorithm], Algorithm]: ...


def method(f: Callable[..., Any] | None = None, reads: Reads = "nodes", name: str | None = None) -> Callable[..., Any]:
    """Declare your own algorithm, so that it is run at any bits, diagnosed and blamed as a built-in one is.

    Its input is rounded to the bits. Arithmetic, `@`, `abs`, and NumPy's `dot`, `sum`, `sqrt` and the like keep to
    them. Make an array with `0 * x` or `np.zeros(n, x.dtype)`: `np.zeros(n)`, `math.sqrt` and LAPACK hold doubles.

    Parameters
    ----------
    f : function, optional
        It returns (a, b), or yields a[k], b[k] for one k after another. Without it, this is a decorator.
    reads : {"nodes", "moments", "vectors"}
        For `f(x, w, n)`, with nodes and weights; `f(m, n)`, with the moments m_0 .. m_2n; or `f(mu, n)`, with the
        centered and scaled nodes that SP reads, which docs/methods.md describes.
    name : str, optional
        By default the function's own.

    Returns
    -------
    function
        It does what f does, and is accepted wherever a method's name is.

    Raises
    ------
    TtrvizError
        If f is not a function of those arguments, or the name is not text.

    Examples
    --------
    >>> import ttrviz as tv
    >>> @tv.method(reads="moments")
    ... def mean(m, n):
    ...     yield m[1] / m[0], m[0] ** 0.5
    >>> tv.compare(tv.laguerre(), 1, [mean], bits=24).diagnoses["mean"].kind
    'stable'
    """
    limits.check_choice(reads, "reads", ARGUMENTS)
    if name is not None and not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise TtrvizError(f"name must be one line of text, not {quoted(name)}.", "name")
    if f is None:
        return partial(method, reads=reads, name=name)
    if not callable(f):
        raise TtrvizError(f'f must be a function, not {quoted(f)}. A decorator is @tv.method(reads="nodes").', "f")
    if not takes(f, len(ARGUMENTS[reads])):
        raise TtrvizError(f"A method that reads {reads} must take ({', '.join(ARGUMENTS[reads])}).", "f")

    @wraps(f)
    def declared(*arguments: Any, **options: Any) -> Any:
        return f(*arguments, **options)

    declared.__name__ = name_of(f) if name is None else name.strip()
    vars(declared)["reads"] = reads
    return declared


def reads_of(function: object) -> Reads | None:
    """None for a function that is not declared, which is given the measure itself."""
    reads = getattr(function, "reads", None)
    return cast(Reads, reads) if isinstance(reads, str) and reads in ARGUMENTS else None


def name_of(function: object) -> str:
    return getattr(function, "__name__", "custom")


def takes(function: Callable[..., object], count: int) -> bool:
    """Whether it can be called with this many arguments, as far as it tells."""
    try:
        inspect.signature(function, follow_wrapped=False).bind(*range(count))
    except TypeError:
        return False
    except ValueError:
        pass
    return True
