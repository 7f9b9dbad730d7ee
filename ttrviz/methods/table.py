"""The one table of methods. Checkboxes, colors, command-line choices and tests all follow from its rows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ttrviz.core.errors import TtrvizError, quoted
from ttrviz.measures.discretization import Parts
from ttrviz.methods import inputs
from ttrviz.methods.apc import apc
from ttrviz.methods.hankel import hankel
from ttrviz.methods.pcl import pcl
from ttrviz.methods.predictor_corrector import predictor_corrector
from ttrviz.methods.stieltjes import stieltjes


@dataclass(frozen=True)
class Method:
    """`reads` is start, moments, modified moments, nodes or basis: what it starts from, or keeps, decides its fate.

    `requires` raises NotApplicable for a measure that the method is not defined for.
    """

    label: str
    title: str
    run: inputs.Runner
    reads: str
    color: str
    marker: str
    options: tuple[str, ...] = ()
    requires: Callable[[Parts], Any] = lambda parts: None


# The colors are those of Okabe and Ito, and Tol's indigo and olive: distinct under color blindness.
METHODS = {
    method.label.lower(): method
    for method in (
        Method(
            "DP", "Discrete Painlevé", inputs.run_painleve, "start", "#CC79A7", "diamond", (), inputs.painleve_weight
        ),
        Method("HD", "Hankel determinants", inputs.on_moments(hankel), "moments", "#D55E00", "square"),
        Method("aPC", "Arbitrary polynomial chaos", inputs.on_moments(apc), "moments", "#E69F00", "triangle"),
        Method(
            "MC", "Modified Chebyshev", inputs.run_modified_chebyshev, "modified moments", "#999933", "hex", ("basis",)
        ),
        Method("SP", "Stieltjes procedure", inputs.on_nodes(stieltjes), "nodes", "#56B4E9", "circle"),
        Method("LZ", "Lanczos", inputs.run_lanczos, "basis", "#009E73", "inverted_triangle"),
        Method("PC", "Predictor-corrector", inputs.on_nodes(predictor_corrector), "nodes", "#0072B2", "plus"),
        Method("PCL", "Predictor-corrector-Lanczos", pcl, "basis", "#7B68C8", "star", ("adaptive", "weights")),
    )
}


def method_key(name: Any, also: tuple[str, ...] = ("auto",)) -> str:
    key = name.strip().lower() if isinstance(name, str) else None
    if key is None or (key not in METHODS and key not in also):
        raise TtrvizError(f"Unknown method {quoted(name)}. Choose from {', '.join((*also, *METHODS))}.", "method")
    return key
