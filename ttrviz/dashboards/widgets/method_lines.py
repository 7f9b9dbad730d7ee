"""Each method's step k in a few lines of mathematics, as `methods/` computes it."""

import re

from ttrviz.analysis.inside.digits import significant
from ttrviz.analysis.inside.tracing import Paused
from ttrviz.analysis.wording import escaped, with_powers_of_ten
from ttrviz.dashboards.widgets.glossary import method_term
from ttrviz.dashboards.widgets.markup import joined, paragraph, tag
from ttrviz.dashboards.widgets.notes import Note
from ttrviz.dashboards.widgets.typeset import prose
from ttrviz.plots.method_styles import prose_label

_MOMENTS = ("start", r"$m_j = \int x^j \, d\mu$")
# For each method: what a line does, and the line. It can wrap only between its pairs of dollar signs.
LINES = {
    "dp": (
        ("start", r"with the first few $a_k$ and $b_k$, rounded"),
        ("count", r"$r_k = k + \rho$ for odd $k$, and $r_k = k$ for even $k$"),
        ("solve", r"$b_k Q'(J)_{k,k-1} = r_k$ for its latest $b$, and $Q'(J)_{k,k} = 0$ for its latest $a$"),
        ("α = 4", r"that is $4 b_k^2 (b_{k-1}^2 + b_k^2 + b_{k+1}^2) = r_k$"),
    ),
    "hd": (
        _MOMENTS,
        ("eliminate", r"$U_{k,j} = m_{k+j} - \sum_{i<k} U_{i,k} U_{i,j} / U_{i,i}$"),
        ("multiply", r"$D_{k+1} = D_k U_{k,k}$ and $E_{k+1} = D_k U_{k,k+1}$"),
        ("divide", r"$b_k^2 = D_{k+1} D_{k-1} / D_k^2$"),
        ("subtract", r"$a_{k+1} = E_{k+1} / D_{k+1} - E_k / D_k$"),
    ),
    "apc": (
        _MOMENTS,
        ("monic", r"$\pi_k = \sum_j c_{k,j} x^j$ with $c_{k,k} = 1$"),
        ("norm", r"$h_k = \sum_{i,j} c_{k,i} c_{k,j} m_{i+j}$ and $b_k^2 = h_k / h_{k-1}$"),
        ("solve", r"$\sum_j m_{i+j} c_{k+1,j} = 0$ for $i = 0, \ldots, k$"),
        ("subtract", r"$a_{k+1} = c_{k,k-1} - c_{k+1,k}$"),
    ),
    "mc": (
        ("start", r"$\sigma_{0,j} = \int q_j \, d\mu$, where $x q_j = d_j q_{j-1} + c_{j+1} q_j + d_{j+1} q_{j+1}$"),
        (
            "mix",
            r"$\sigma_{k,j} = d_j \sigma_{k-1,j-1}$ $+ \, (c_{j+1} - a_k) \sigma_{k-1,j}$ "
            r"$+ \, d_{j+1} \sigma_{k-1,j+1}$ $- \, b_{k-1}^2 \sigma_{k-2,j}$",
        ),
        ("divide", r"$b_k^2 = d_k \sigma_{k,k} / \sigma_{k-1,k-1}$"),
        (
            "subtract",
            r"$a_{k+1} = c_{k+1} + d_{k+1} \sigma_{k,k+1} / \sigma_{k,k}$ "
            r"$- \, d_k \sigma_{k-1,k} / \sigma_{k-1,k-1}$",
        ),
    ),
    "sp": (
        ("recur", r"$r = (x - a_k) p_{k-1} - b_{k-1} p_{k-2}$"),
        ("normalize", r"$b_k^2 = \int r^2 \, d\mu$ and $p_k = r / b_k$"),
        ("integrate", r"$a_{k+1} = \int x p_k^2 \, d\mu$"),
    ),
    "lz": (
        ("recur", r"$r = (x - a_k) p_{k-1} - b_{k-1} p_{k-2}$"),
        ("clean", r"$s = r - \sum_{j<k} p_j \int r p_j \, d\mu$"),
        ("normalize", r"$b_k^2 = \int s^2 \, d\mu$ and $p_k = s / b_k$"),
        ("integrate", r"$a_{k+1} = \int x p_k^2 \, d\mu$, corrected by the next cleaning"),
    ),
    "pc": (
        ("predict", r"$r = (x - a_k) p_{k-1} / b_{k-1} - p_{k-2}$"),
        ("correct", r"$G = \int r^2 \, d\mu$, $b_k = b_{k-1} \sqrt{G}$ and $p_k = r / \sqrt{G}$"),
        ("predict", r"$s = (x - a_k) p_k / b_k - p_{k-1}$"),
        ("correct", r"$a_{k+1} = a_k + b_k \int s p_k \, d\mu$"),
    ),
    "rkpw": (
        ("add", r"a row for the next node $x_j$, coupled to the corner by $\sqrt{w_j}$"),
        ("rotate", r"it against row $k$, so that its bulge $g$ goes into $b_k$, which becomes $\sqrt{b_k^2 + g^2}$"),
        ("repeat", r"for the next $k$, where that has left a new bulge"),
    ),
    "newton": (
        ("start", r"every $b_k$ on its asymptote, up to some way past $N$"),
        ("measure", r"$F_k = b_k Q'(J)_{k,k-1} - k$ and $G_k = Q'(J)_{k,k}$, which should all be 0"),
        ("solve", r"one banded system for the changes of all $a_k$ and $b_k^2$, and repeat"),
    ),
    "pcl": (
        ("PC", r"gives each weight $w_j$ its Gauss rule $\nu_j$ of $N_s$ nodes"),
        ("join", r"$\nu = \nu_1 + \nu_2 + \cdots$, with the point masses"),
        ("LZ", r"$b_k p_k = (x - a_k) p_{k-1} - b_{k-1} p_{k-2}$, orthonormal on $\nu$"),
        ("repeat", r"with $N_s = N, N + 1, 2N + 1, \ldots$ until the $b_k$ settle"),
    ),
}
_PCL_ALONE = {
    "lz": "On point masses alone, PCL does just what LZ does.",
    "pc": "On a single weight, PCL does just what PC does.",
}


def lines_note(paused: Paused) -> Note:
    term = method_term(paused.key)
    idea = re.sub(r"^It\b", lambda _: prose_label(paused.key), term.meaning)
    look_for = idea if paused.algorithm == paused.key else _PCL_ALONE[paused.algorithm]
    lines = [(tag("dt", does), tag("dd", prose(line))) for does, line in LINES.get(paused.algorithm, ())]
    html = joined([tag("dl", lines, class_="lines") if lines else "", paragraph(prose(_present_step(paused)))])
    return Note(term.name, look_for, html, fits_beside_a_plot=True)


def _present_step(paused: Paused) -> str:
    if paused.breakdown is not None:
        cause = with_powers_of_ten(paused.found.matrix.breakdown_cause or "it gave no more").replace("= -", "= −")
        return f"{prose_label(paused.key)} broke down at step {paused.breakdown}: {escaped(cause)}."
    k, (a, b) = paused.step_asked, paused.found.rounded
    return f"Step {k} gives $a_{{{k + 1}}}$ = {significant(a[k])} and $b_{{{k}}}$ = {significant(b[k])}."
