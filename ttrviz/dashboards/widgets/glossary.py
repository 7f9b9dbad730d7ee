"""What each symbol and word on the pages means, for a reader who knows none of them. Plain data, with no Panel.

Mathematics is LaTeX between dollar signs. Everything else is plain text, which a page must escape.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ttrviz.analysis.wording import escaped
from ttrviz.solve.named.registry import METHODS


@dataclass(frozen=True)
class Term:
    """`name` is the heading, in plain text. `meaning` is one to three sentences."""

    name: str
    meaning: str


TERMS = {
    "measure": Term(
        "Measure",
        r"A measure $\mu$ spreads mass along the line: as a weight $w(x) \geq 0$, as point masses, or both. "
        r"To integrate $f$ against it, integrate $f(x) w(x)$ and add each mass times the value of $f$ there.",
    ),
    "recurrence": Term(
        "Three-term recurrence",
        r"Each orthonormal polynomial follows from the two before it: "
        r"$x p_n = b_n p_{n-1} + a_{n+1} p_n + b_{n+1} p_{n+1}$, from $p_{-1} = 0$ and $p_0 = 1/b_0$. "
        r"The numbers $a_n$ and $b_n$ are the recurrence coefficients, which every method here tries to compute.",
    ),
    "a_n": Term(
        "The coefficients aₙ",
        r"$a_{n+1} = \int x p_n^2 \, d\mu$ is the centre of mass of $p_n^2 \, d\mu$, so $a_1$ is the measure's mean. "
        r"All are 0 if the measure is symmetric about 0.",
    ),
    "b_n": Term(
        "The coefficients bₙ",
        r"$b_n$ is the positive number by which the recurrence divides to give $p_n$ the norm 1. "
        r"$b_0^2$ is the total mass and $b_1$ the standard deviation. "
        r"Stretching the measure stretches every $b_n$ after $b_0$ alike.",
    ),
    "p_n": Term(
        "Orthonormal polynomials pₙ",
        r"$p_n$ has degree $n$ and a positive leading coefficient. "
        r"The integral $\int p_m p_n \, d\mu$ is 1 if $m = n$, and 0 otherwise.",
    ),
    "N": Term(
        "N, the number of coefficients",
        r"The page computes $a_1, \ldots, a_N$ and $b_0, \ldots, b_{N-1}$. "
        r"They give the polynomials up to $p_{N-1}$, and the Gauss rule with $N$ nodes.",
    ),
    "bits": Term(
        "Bits",
        "The binary digits that the methods keep of each number. "
        "53 is the usual double precision, about 16 decimal digits, and the only choice that overflows at $10^{308}$. "
        "The true values are computed separately, and stay accurate however few bits you choose.",
    ),
    "asymptote": Term(
        "Asymptote",
        r"The curve that theory says the coefficients approach as $n$ grows. "
        r"For a positive weight on one finite interval, $b_n$ tends to a quarter of its length. "
        r"None is drawn where the page knows no theorem for the measure.",
    ),
    "mrs": Term(
        "MRS asymptote",
        r"For a smooth weight $e^{-Q}$, the equations of Mhaskar, Rakhmanov and Saff give the interval that the "
        r"zeros of $p_n$ fill. $a_n$ is near its middle, and $b_n$ near a quarter of its length. "
        r"Where the zeros fill several intervals, as in a double well at small $n$, no line is drawn.",
    ),
    "capacity": Term(
        "Capacity",
        r"The size of a set, as charges on it feel it: for one interval, a quarter of its length. "
        r"For a positive weight on several bands, $b_n$ oscillates, and $(b_1 \cdots b_n)^{1/n}$ tends to their "
        r"capacity. The mean of $a_1, \ldots, a_n$ is the mean of the zeros of $p_n$, and has a limit too.",
    ),
    "relative_error": Term(
        "Relative error",
        r"A method's error as a share of the true value: $10^{-8}$ means 8 right digits, and 1 means none. "
        r"The worse of $a_{n+1}$ and $b_n$ is shown. "
        r"Since $a_{n+1}$ may be 0, its error is divided by $|a_{n+1}| + b_n + b_{n+1}$, without $b_0$.",
    ),
    "floor": Term(
        "Rounding floor",
        r"The error of one rounding, which is all that storing a number causes: $2^{-53} \approx 10^{-16}$ at 53 bits. "
        r"For $f_N$ it is the value that the true coefficients give once they are rounded, which can be huge. "
        r"It is no strict bound, since a method's own errors may happen to do less harm.",
    ),
    "breakdown": Term(
        "Breakdown",
        r"The step at which a method meets something impossible, such as a negative $b_n^2$, and stops. "
        r"Its numbers are often wrong well before that, and a method can be wrong without ever stopping.",
    ),
    "e_N": Term(
        "The error of the coefficients",
        r"$e_N$ is the square root of the sum of the squared errors of the first $N$ pairs of coefficients. "
        r"It is an absolute error, and can only rise with $N$.",
    ),
    "f_N": Term(
        "The error of orthonormality",
        r"$f_N$ says how far the first $N$ polynomials that a method's coefficients define are from orthonormal. "
        r"It is the square root of the sum of the squared entries of $A - I$, where $A_{mn} = \int p_m p_n \, d\mu$. "
        r"With point masses it can be huge even for correctly rounded coefficients.",
    ),
    "gauss": Term(
        "Gauss rule",
        r"A rule replaces an integral by a sum, $\int f \, d\mu \approx \sum w_k f(x_k)$, with nodes $x_k$ and weights "
        r"$w_k$. Gauss's $n$ nodes are the zeros of $p_n$, and it is exact for polynomials up to degree $2n - 1$.",
    ),
    "radau": Term(
        "Radau rule",
        r"A rule with one of its $n$ nodes pinned at an end, which is exact up to degree $2n - 2$. "
        r"For an infinite end, the page pins a point a little beyond the Gauss nodes.",
    ),
    "lobatto": Term(
        "Lobatto rule",
        r"A rule with two of its $n$ nodes pinned, one at each end, which is exact up to degree $2n - 3$. "
        r"For an infinite end, the page pins a point a little beyond the Gauss nodes.",
    ),
    "anti_gauss": Term(
        "Anti-Gauss rule",
        r"A rule of $n + 1$ nodes whose error is minus that of the $n$-point Gauss rule, up to degree $2n + 1$. "
        r"For a smooth integrand the two often bracket the integral.",
    ),
    "kronrod": Term(
        "Kronrod rule",
        r"It keeps the $n$ Gauss nodes and adds $n + 1$, to be exact at least up to degree $3n + 1$. "
        r"Its difference from the Gauss rule estimates that rule's error. "
        r"For some measures there is none with real nodes and positive weights.",
    ),
    "exactness": Term(
        "Exactness",
        r"A rule is exact to degree $d$ if it integrates every polynomial up to that degree without error. "
        r"The plot tries products $p_i p_j$ of degree $k$, and counts an error below $10^{-12}$ as none. "
        r"Beside a point mass they can be so steep that rounding a node to a double spoils the rule.",
    ),
    "integral": Term(
        "The integral",
        r"$\int f \, d\mu$ for the integrand $f$ is found by adaptive quadrature, and only its sure digits are given. "
        r"Under “sign”, a rule is drawn at 3 if it is too high by $10^3$ times the noise of the computation, "
        r"and at $-3$ if it is that much too low.",
    ),
    "zeros": Term(
        "Zeros",
        r"$p_n$ has $n$ distinct real zeros, all between the ends of the measure. "
        r"They interlace: between two neighbouring zeros of $p_{n+1}$ lies exactly one of $p_n$.",
    ),
    "limit_density": Term(
        "Limit density",
        r"The shape that a histogram of the zeros of $p_n$ approaches as $n$ grows. "
        r"For any positive weight on $[-1, 1]$ it is the arcsine density $1 / (\pi \sqrt{1 - x^2})$.",
    ),
    "equilibrium": Term(
        "Equilibrium density",
        r"The zeros spread like equal charges that repel each other and have come to rest. "
        r"On bounded bands, only the ends of the bands decide that density. "
        r"Under a weight $e^{-Q}$ on the line or a half line, the field $Q$ holds the charges together.",
    ),
    "christoffel": Term(
        "Christoffel function",
        r"It is $1 / (p_0(x)^2 + \cdots + p_{N-1}(x)^2)$. "
        r"At each node of the Gauss rule with $N$ nodes, it equals that node's weight.",
    ),
    "expansion": Term(
        "Expansion",
        r"A function written as $c_0 p_0 + c_1 p_1 + \cdots$ with $c_k = \int f p_k \, d\mu$, like a Fourier series. "
        r"The first $N$ terms are the best fit of their degree in the mean square. "
        r"As a rule, the smoother $f$ is, the faster the $c_k$ fall.",
    ),
    "weighted": Term(
        "Times √w",
        r"Draws $p_n \sqrt{w}$ in place of $p_n$. "
        r"A polynomial grows large where the weight $w$ is small, and this factor brings all its swings into view. "
        r"Where $w$ is 0, so is the curve; and if there are only point masses, they stand in for $w$.",
    ),
    "gram": Term(
        "Gram matrix",
        r"The table $A_{mn} = \int p_m p_n \, d\mu$ for the polynomials that a method's coefficients define. "
        r"With exact coefficients it is the identity $I$, and an entry that is off by $10^{-d}$ has $d$ right digits.",
    ),
    "hankel": Term(
        "Hankel matrix",
        r"The matrix $H_{jk} = m_{j+k}$ of the moments $m_k = \int x^k \, d\mu$. "
        r"Its condition number says how much it can magnify their rounding: $10^{12}$ costs up to about 12 digits.",
    ),
    "orthogonality": Term(
        "Loss of orthogonality",
        r"The largest $|\int p_n p_k \, d\mu|$ for $k < n$, of the polynomials as a method computes them. "
        r"It should be 0. In the Stieltjes procedure it grows once a zero of $p_n$ has settled on a point mass.",
    ),
    "step": Term(
        "Step",
        r"Step $k$ of a method gives $a_{k+1}$ and $b_k$, from what the steps before it have left. "
        r"There are $N$ steps, counted from 0.",
    ),
    "blame": Term(
        "Blame",
        "The method is run with many more bits, except in one line. The error that results is that line's share. "
        "Where a method magnifies every rounding, many lines share the blame, and no one of them is the cure.",
    ),
    "variables": Term(
        "Right digits of a variable",
        "The same lines are run in exact arithmetic, on input that is not rounded, and the two values are compared. "
        "The digits of an array are counted from its largest entry.",
    ),
    "sensitivity": Term(
        "Sensitivity",
        "The factor by which a relative error in one moment is magnified in one $b_k$, whatever the method. "
        "Each factor of ten costs a digit.",
    ),
    "wrong_digits": Term(
        "Wrong digits",
        "A digit counts as wrong if the error is at least half a unit in its place, and so do all after it. "
        "So as a value of 1, 0.9999 has three right digits. The last digit can be wrong by rounding alone.",
    ),
    "pivot": Term(
        "Pivot",
        r"What elimination leaves on the diagonal of the Hankel matrix. "
        r"In row $k$ it is $b_0^2 \cdots b_k^2$, the squared norm of the monic polynomial $\pi_k = x^k + \cdots$.",
    ),
    "mixed_moment": Term(
        "Mixed moment",
        r"$\sigma_{k,j} = \int \pi_k q_j \, d\mu$ pairs the measure's monic polynomial $\pi_k$ with a known one, "
        r"$q_j$. It is 0 for $j < k$, and positive for $j = k$.",
    ),
    "cancellation": Term(
        "Cancellation",
        r"A sum that is $10^d$ times smaller than its largest term has cancelled $d$ digits. "
        r"The errors of the terms stay, so relative to the sum they are $10^d$ times larger. "
        "Terms that have lost digits in earlier steps pass that loss on.",
    ),
    "node_values": Term(
        "A polynomial on the nodes",
        r"A method holds $p_k$ as the numbers $\sqrt{w_i} \, p_k(x_i)$ at nodes $x_i$ with weights $w_i$. "
        r"Their squares sum to 1. At an isolated mass they should decay as $k$ grows.",
    ),
    "watched_node": Term(
        "Watched node",
        "The drawn node at which the exact values decay soonest and furthest. "
        "Where they decay, the recurrence has a second solution that grows, and rounding starts it.",
    ),
    "rule_size": Term(
        "Nₛ, the size of PCL's rules",
        r"PCL replaces each weight by a Gauss rule of $N_s$ nodes. "
        r"It starts from $N_s = N$, and raises $N_s$ until the largest relative change of a $b_n$ "
        "is within a tolerance, or $N_s$ reaches its limit.",
    ),
    "diagnosis": Term(
        "Diagnosis",
        "How far each method stays good, how fast it then loses digits, the measured cause, and a tried remedy. "
        "Good means 8 right digits, or half of all digits if there are few bits. "
        "A rounding is the error of storing one number: about $10^{-16}$ at 53 bits.",
    ),
    "remedy": Term(
        "Remedy",
        "A change that was tried, and with which every coefficient is good up to the last $n$. "
        "Bits and methods are set on this page, and any other change is made in Python, after “Copy as Python”. "
        "There mu.affine(shift=-r.a[0]) has the mean 0, and mu.affine(scale=1 / r.b[1]) the variance 1.",
    ),
    "inherent": Term(
        "Inherent error",
        "The method is run again on the same rounded input, but with so many bits that its arithmetic is exact. "
        "The error that remains is the problem's, and the rest is the algorithm's.",
    ),
    "ill_conditioned": Term(
        "Ill-conditioned",
        "Rounding the method's input alone costs at least half of the digits that it loses. "
        "No algorithm can win those back: it takes more bits, or other input.",
    ),
    "unstable": Term(
        "Unstable",
        "The rounded input still holds most of the digits that are lost, and the method's own arithmetic loses them. "
        "A better algorithm may keep them.",
    ),
    "wrong": Term("Wrong", "The error is not one of rounding, so no number of bits would mend it. Look for a slip."),
    "estimate": Term(
        "Error estimate",
        "How far these numbers may be from the exact ones, as a relative error. "
        "Where no formula gives them, they are computed twice in different ways and compared. "
        "It is an estimate and not a proof.",
    ),
    "mass": Term(
        "Point mass",
        r"Mass that sits at a single point. A mass $m$ at the position $t$ adds $m f(t)$ to the integral of $f$.",
    ),
    "parameter": Term(
        "Parameter",
        "A number in the measure's formula, which stands over the plots. Drag it, or type any value. "
        "The button beside it sets the ends of the slider.",
    ),
    "scale": Term(
        "Scale",
        r"A positive number that multiplies this piece, and so sets its share of the measure. "
        r"If the piece is the whole measure, $b_0$ is the only coefficient that changes.",
    ),
    "exponents": Term(
        "Exponents at the ends",
        r"Near an end $c$, a weight may behave like $|x - c|^s$: it vanishes there if $s > 0$, and is infinite if "
        r"$-1 < s < 0$. The exponent $s$ is read off the formula, so these fields can stay empty.",
    ),
    "leaving": Term(
        "Markers",
        "A large marker stands where a method first goes wrong, and a grey line ties it to the true curve. "
        "A line in the method's color leads from its last right value through its wrong ones. "
        "Where it is right, nothing is drawn.",
    ),
    "failure_map": Term(
        "Map of failure",
        "Each method is run again at many values of one slider, with the others as they stand. "
        "A color is the number of right digits in the coefficients of one index $n$, at one value.",
    ),
    "preset": Term(
        "Preset",
        r"A ready-made measure, with an $N$ that shows its point. Once it is loaded, you can change any part of it.",
    ),
    "pin": Term(
        "Pin",
        "Keeps the present curves as faint ghosts. Then change the measure or the bits, and compare.",
    ),
    "alpha": Term(
        "α, the rate of decay",
        r"The Freud weight is $|x|^{\rho} e^{-|x|^{\alpha}}$. "
        r"With $\rho = 0$ it is a Gaussian at $\alpha = 2$, and nears a box on $[-1, 1]$ as $\alpha$ grows.",
    ),
    "rho": Term(
        "ρ, the power at 0",
        r"The Freud weight is $|x|^{\rho} e^{-|x|^{\alpha}}$. "
        r"At $x = 0$ it vanishes if $\rho > 0$, and is infinite if $\rho < 0$. "
        r"Its mass is finite only for $\rho > -1$.",
    ),
    "freud_constant": Term(
        "Freud's constant",
        r"Freud conjectured that $b_n / n^{1/\alpha}$ tends to a constant $c$, whatever $\rho$ is. "
        r"Lubinsky, Mhaskar and Saff proved it. "
        r"Its value follows from $c^{\alpha} = \Gamma(\alpha/2) \Gamma(1 + \alpha/2) / \Gamma(1 + \alpha)$.",
    ),
    "next_term": Term(
        "Next term",
        r"For $\alpha > 1$, the ratio of $b_n$ to $c n^{1/\alpha}$ is about "
        r"$1 + \rho \, (1 - (-1)^n (\alpha - 1)) / (2 \alpha n)$. "
        r"For $\rho = 0$ it is about $1 + (\alpha - 2) / (24 \alpha n^2) + (-1)^n K / n^\alpha$, where $K$ comes from "
        r"the corner of $|x|^\alpha$ and is 0 for even $\alpha$. The remainder is the error of that formula.",
    ),
    "ullman": Term(
        "Ullman density",
        r"Divided by $2 c N^{1/\alpha}$, where $c$ is Freud's constant, the zeros of $p_N$ fill $[-1, 1]$ with this "
        r"density as $N$ grows. It is a semicircle at $\alpha = 2$, and nears the arcsine density for large $\alpha$.",
    ),
    "painleve": Term(
        "Discrete Painlevé equation",
        r"For $\alpha = 4$ and $\rho = 0$, the numbers $x_n = 2 b_n^2$ obey $x_n (x_{n-1} + x_n + x_{n+1}) = n$ with "
        r"$x_0 = 0$. Only one start $x_1$ keeps the sequence, or orbit, positive for ever. "
        "Any other polynomial potential $Q$ has such equations too, in its Jacobi matrix $J$.",
    ),
    "newton": Term(
        "Newton's iterates",
        "Each step moves all the $b_n$ together, to satisfy all the equations. It about doubles their digits.",
    ),
    "branches": Term(
        "Two branches",
        "While the zeros lie in two wells, $b_n$ is large at odd $n$ and small at even $n$. "
        "The two curves meet when the two groups of zeros do.",
    ),
    "flow": Term(
        "Flow",
        "Each $b_n$ moves with the potential. If that is even, with a term $-t x^2$, then $b_n^2$ changes with $t$ "
        "at the rate $b_n^2 (b_{n+1}^2 - b_{n-1}^2)$, which is Volterra's lattice.",
    ),
    "kernel": Term(
        "Kernel",
        "$K(x, y)$ is the sum of $p_k(x) p_k(y)$ over $k$ below $N$, times the root of the weight at $x$ and at $y$. "
        "Scaled to the spacing of the zeros, it has the same limit for every smooth weight.",
    ),
    "k": Term(
        "k, the right digits of the start",
        r"The two disturbed orbits start with $b_1^2$ too high and too low by a relative $10^{-k}$. "
        r"Once $k$ passes the digits that the bits hold, rounding is the larger disturbance.",
    ),
    "favard": Term(
        "Favard's theorem",
        r"For any real $a_n$ and positive $b_n$, the recurrence gives the orthonormal polynomials of some measure. "
        r"There is only one such measure if the sum of $1/b_n$ is infinite, and otherwise there may be many. "
        r"Here $b_0 = 1$, so its mass is 1.",
    ),
    "derivative_rule": Term(
        "The weight from its coefficients",
        r"At each of the $N$ Gauss nodes, the weight is estimated as the Gauss weight over the spacing of the nodes. "
        r"A node counts as a point mass if the later coefficients hardly move it. "
        r"The error is judged from the same estimate with fewer coefficients, and is no proof.",
    ),
    "settled": Term(
        "Settled",
        r"Masses that the $N$ nodes do not yet resolve look like a weight. "
        r"So a band is drawn only while the late coefficients keep reaching over it, from $a_n - 2 b_n$ to "
        r"$a_n + 2 b_n$. Any other node may still become either, and coefficients past $N$ can change everything.",
    ),
    "band": Term(
        "Band",
        r"An interval on which the weight is positive, with a gap between it and the next. "
        r"Changing a few coefficients reshapes the weight and may add masses, but never moves a band. "
        r"One is drawn from its first Gauss node to its last.",
    ),
    "sequence_parameter": Term(
        "Parameter",
        r"A name in the formula of $a_n$ or $b_n$. Drag it, or type any value, which widens the slider if need be.",
    ),
}


def method_term(key: str) -> Term:
    """What a method's letters stand for, and its idea. A key that is not in the table is a user's own method.

    >>> method_term("hd").name
    'HD: Hankel determinants'
    """
    if key not in METHODS:
        return Term(escaped(key), "This method is your own. It is run and judged like the others.")
    method = METHODS[key]
    return Term(f"{method.label}: {method.title}", method.idea or "A method that computes the recurrence coefficients.")


class Syntax(NamedTuple):
    """Both are plain text."""

    typed: str
    meaning: str


FORMULA_SYNTAX = (
    Syntax("x", "The variable"),
    Syntax("t, alpha", "Any other name becomes a slider"),
    Syntax("x^2, x**2, x²", "Powers"),
    Syntax("2x, x(1-x), t*x", "Products. Between two names, put * or a space"),
    Syntax("1/(2x)", "Division. Without the brackets, 1/2x is half of x"),
    Syntax("|x|, sqrt(x)", "Absolute value and square root"),
    Syntax("pi, e", "Constants"),
    Syntax("exp(x), log(x), sin(x), cosh(x), atan(x)", "Functions. log is the natural logarithm"),
    Syntax("min(x, 1), max(x, 0), sign(x), gamma(x), erf(x), floor(x), x!", "More functions"),
    Syntax("besselk(0, x), besselj(1/2, x), airyai(x), expint(2, x)", "Special functions. The order comes first"),
    Syntax("1 + (x > 0), 1 if 0 < x < 1 else x", "Pieces. A condition is 1 where it holds, and else 0"),
    Syntax(r"\frac{e^{-x}}{\sqrt{x}}, sin^2 x, x.^2", "LaTeX, and the spellings of books and of MATLAB"),
)
SEQUENCE_SYNTAX = (
    Syntax("n", "The index, from 1"),
    Syntax("t, alpha", "Any other name becomes a slider"),
    Syntax("(-1)^n, cos(2 pi n / 3)", "Periods of two and of three"),
    Syntax("3 (n == 5)", "One term. A condition is 1 where it holds, and else 0"),
    Syntax("1 if n < 4 else 1/2", "Cases"),
    Syntax("sqrt(n), log(n), exp(-n), floor(n/2)", "Functions"),
)


class FormulaExample(NamedTuple):
    """The last three are the texts of a piece's fields."""

    name: str
    formula: str
    lo: str
    hi: str


FORMULA_EXAMPLES = (
    FormulaExample("Semicircle", "sqrt(1 - x^2)", "-1", "1"),
    FormulaExample("Double well", "exp(-x^4 + t*x^2)", "-inf", "inf"),
    FormulaExample("Logarithm", "-log(x)", "0", "1"),
    FormulaExample("Half Gaussian", "exp(-x^2)", "0", "inf"),
    FormulaExample("Ripples", "2 + sin(k*pi*x)", "-1", "1"),
    FormulaExample("Planck's law", "x^3 / (exp(x) - 1)", "0", "inf"),
)
