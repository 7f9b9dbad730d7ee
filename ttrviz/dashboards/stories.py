"""Views that each show one result, with a question to answer before a control is moved. Plain data, with no Panel."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Story:
    """The texts are plain, but for LaTeX between dollar signs.

    Attributes
    ----------
    page : str
        The address of its page.
    preset : str or None
        The explorer's measure, as a key of `PRESETS`, or a key of `SEQUENCE_PRESETS`. The Freud lab has none.
    settings : mapping
        Values for the explorer's `Store`, or for `FreudSettings`. The texts hold if all others have their defaults,
        and N is the preset's.
    card : str
        The card that makes the point, and the only one that is shown.
    controls : tuple of str
        Those that its words name, and that are not on its card: a slider's label, "Pin", "masses" or a typed setting.
    """

    key: str
    title: str
    page: str
    preset: str | None
    settings: Mapping[str, object]
    card: str
    look_for: str
    question: str
    answer: str
    controls: tuple[str, ...] = ()


_ROWS = (
    Story(
        key="even-weight",
        title="An even weight has aₙ = 0",
        page="explorer",
        preset="Legendre",
        settings={"tab": "Overview", "coefficient_view": "a", "methods": ["sp"]},
        card="coefficients",
        controls=("masses",),
        look_for="The weight is symmetric about 0, so every $a_n$ is 0.",
        question="Press “+ mass”, and type 0.5 as its Position. Will the $a_n$ all turn positive?",
        answer="No. The mean $a_1$ does, but the others swing to both sides of 0, and the swings slowly die away.",
    ),
    Story(
        key="simple-zeros",
        title="pₙ has n simple zeros inside the support",
        page="explorer",
        preset="Jacobi",
        settings={"tab": "Polynomials", "degrees": "1, 4", "weighted": True},
        card="polynomials",
        look_for="$p_1$ crosses the axis once and $p_4$ four times, all inside $[-1, 1]$, where the weight lives.",
        question="Switch “times √w” off. Will the crossings move?",
        answer=r"No: $\sqrt{w}$ is positive inside $[-1, 1]$, so it changes only the heights.",
    ),
    Story(
        key="interlacing",
        title="Zeros interlace, and a gap holds at most one",
        page="explorer",
        preset="Three bands",
        settings={"tab": "Zeros", "n": 20},
        card="zeros",
        controls=("N",),
        look_for="Each row of zeros falls between those of the row above. Some lie in a gap.",
        question="Drag $N$ up to 60. Will one gap ever hold two zeros of the same polynomial?",
        answer="Never. Dividing both out of $p_n$ would leave a polynomial of lower degree "
        "that is not orthogonal to $p_n$.",
    ),
    Story(
        key="christoffel",
        title="Gauss weights are values of the Christoffel function",
        page="explorer",
        preset="Legendre",
        settings={"tab": "Polynomials", "n": 10},
        card="christoffel",
        controls=("Pin", "N"),
        look_for="Each of the 10 Gauss weights lies on the curve.",
        question="Press Pin, then drag $N$ from 10 to 20. What will happen to the height of the curve?",
        answer="In the middle it about halves. The weights still add up to the mass 2, and twice as many share it.",
    ),
    Story(
        key="smoothness",
        title="Smoothness decides the decay of an expansion",
        page="explorer",
        preset="Legendre",
        settings={"tab": "Polynomials", "function": "exp(x)"},
        card="decay",
        controls=("function",),
        look_for="$e^x$ is smooth, and its coefficients plunge to the level of rounding by degree 15.",
        question="Type |x| as the function to expand. How small will the coefficients be near degree 40?",
        answer="The even ones are still about $10^{-3}$: one kink slows them to $1/n^2$. "
        "The odd ones are 0, since $|x|$ is even.",
    ),
    Story(
        key="exactness",
        title="Gauss is exact to degree 2n − 1, and a pinned node costs one",
        page="explorer",
        preset="Legendre",
        settings={"tab": "Quadrature", "points": 7},
        card="exactness",
        controls=("Nodes",),
        look_for="With 7 nodes, Gauss is exact to degree 13. Radau pins one node and reaches 12, "
        "and Lobatto pins two and reaches 11.",
        question="Move Nodes from 7 to 8. How many degrees will each of these three rules gain?",
        answer="Two each, to 15, 14 and 13. A new node brings two free numbers: its place and its weight.",
    ),
    Story(
        key="kronrod",
        title="A Kronrod extension need not exist",
        page="explorer",
        preset="Hermite",
        settings={"tab": "Quadrature", "points": 3},
        card="rules",
        look_for="For $e^{-x^2}$, the 3-node Gauss rule has no Kronrod extension with real nodes and positive weights.",
        question="Move Nodes. Will more nodes bring the extension back, or fewer?",
        answer="Fewer: it exists for 2 nodes, and for no number from 3 to 40.",
    ),
    Story(
        key="quarter-length",
        title="On an interval, bₙ tends to a quarter of its length",
        page="explorer",
        preset="Jacobi",
        settings={"tab": "Overview", "methods": ["sp"]},
        card="coefficients",
        controls=("alpha",),
        look_for="The weight is lopsided, yet $b_n$ settles at $1/2$, a quarter of the length of $[-1, 1]$.",
        question=r"Drag $\alpha$ from 3 to 6. Where will $b_n$ settle now?",
        answer="At $1/2$ again, only more slowly. The interval alone decides the limit.",
    ),
    Story(
        key="two-limits",
        title="With two symmetric bands, bₙ has two limits",
        page="explorer",
        preset="Paper 2: two bands",
        settings={"tab": "Overview", "methods": ["sp"]},
        card="coefficients",
        controls=("xi",),
        look_for=r"The gap runs from $-\xi$ to $\xi = 0.1$, and $b_n$ soon alternates between 0.55 and 0.45.",
        question=r"Drag $\xi$ (xi) to 0.5, which widens the gap. Where will the two limits go?",
        answer=r"Apart, to 0.75 and 0.25. They are $(1 \pm \xi)/2$, so they differ by half the width of the gap.",
    ),
    Story(
        key="period-two",
        title="A period of two opens a gap",
        page="favard",
        preset="A period of two",
        settings={},
        card="measure",
        controls=("d",),
        look_for="$b_n$ alternates between 0.65 and 0.35, and the measure has a gap from $-0.3$ to $0.3$.",
        question="Drag $d$ to $-0.3$, so that the smaller $b_n$ comes first. Will the measure be the same?",
        answer="No. The bands stay, since the late coefficients decide them. But a mass of 0.71 appears at 0.",
    ),
    Story(
        key="thrown-mass",
        title="One large aₙ throws out a mass",
        page="favard",
        preset="One large aₙ",
        settings={},
        card="measure",
        controls=("t",),
        look_for="Only $a_1 = 1$ differs from a semicircle's coefficients, and a mass of 0.75 sits at $x = 1.25$.",
        question="Drag $t$ down to 0.4. Will the mass still be there, only lighter?",
        answer="No. At $t = 1/2$ it reaches the end of the band with nothing left, and below that there is no mass.",
    ),
    Story(
        key="freud-conjecture",
        title="Freud's conjecture, and its rate",
        page="freud",
        preset=None,
        settings={"alpha": 4.0, "rho": 0.0},
        card="convergence",
        controls=("rho",),
        look_for="The ratio of $b_n$ to $c n^{1/4}$ tends to 1, and its distance from 1 falls like $1/n^2$.",
        question=r"Drag $\rho$ from 0 to 1. Will the ratio still tend to 1, and as fast?",
        answer=r"It still tends to 1, since $c$ does not depend on $\rho$. But the distance now falls only like $1/n$.",
    ),
    Story(
        key="ullman",
        title="Scaled zeros follow the Ullman density",
        page="freud",
        preset=None,
        settings={"alpha": 2.0, "rho": 0.0},
        card="zeros",
        controls=("alpha",),
        look_for=r"At $\alpha = 2$ the Ullman density is a semicircle, and the 60 scaled zeros follow it closely.",
        question=r"Drag $\alpha$ up to 12, where the weight is nearly a box. Where will the zeros crowd?",
        answer=r"Near the two ends, as they do on an interval. At $\alpha = 1$ they crowd in the middle instead.",
    ),
    Story(
        key="painleve",
        title="The discrete Painlevé equation has one positive solution",
        page="freud",
        preset=None,
        settings={"alpha": 4.0, "rho": 0.0, "k": 8, "tab": "Equations"},
        card="orbit",
        controls=("Bits",),
        look_for="Starts that are off by only $10^{-8}$ turn negative before $n = 20$.",
        question="Drag $k$ from 8 to 30. Will the orbits now stay positive up to $n = 60$?",
        answer="No, only to about 30: 53 bits hold 16 digits of the start, whatever $k$ is. "
        "Raise Bits to 113, and they last to about 55.",
    ),
    Story(
        key="double-well",
        title="A double well has two branches",
        page="freud",
        preset=None,
        settings={"potential": "Double well", "t": 10.0},
        card="wide growth",
        controls=("t",),
        look_for="$b_n$ alternates between two branches until they meet at $n = 25$. Then it follows one asymptote.",
        question="Drag $t$ from 10 to 20. Where will the branches meet?",
        answer="At $n = 100$, which is $t^2/4$. Up to there the zeros lie in two groups, one in each well.",
    ),
    Story(
        key="universality",
        title="Every weight has the sine kernel",
        page="freud",
        preset=None,
        settings={"alpha": 4.0, "rho": 0.0, "tab": "Kernel"},
        card="bulk",
        controls=("alpha",),
        look_for="In spacings $s$ of the zeros, the kernel of 60 polynomials is close to $\\sin(\\pi s)/(\\pi s)$.",
        question=r"Drag $\alpha$ from 4 to 12, where the weight is nearly a box. How will the curve change?",
        answer="Hardly at all. The weight decides how dense the zeros are, but not the shape of the kernel among them.",
    ),
    Story(
        key="ill-conditioned-moments",
        title="The moment problem is ill-conditioned",
        page="explorer",
        preset="Paper 1: Freud weight",
        settings={"tab": "Stability", "suspect": "hd"},
        card="conditioning",
        controls=("Pin", "Bits"),
        look_for="HD's error climbs with the condition number of the Hankel matrix of moments.",
        question="Press Pin, then drag Bits from 53 to 80. Will the thick line be less steep than its ghost?",
        answer="No, it only drops by 8 digits, and HD's error with it. "
        "The condition number belongs to the measure, and not to the arithmetic.",
    ),
    Story(
        key="precision-cliff",
        title="More precision moves a cliff, but does not flatten it",
        page="explorer",
        preset="Paper 1: Freud weight",
        settings={"tab": "Overview", "n": 80, "methods": ["dp", "hd", "sp"]},
        card="errors",
        controls=("Pin", "Bits"),
        look_for="DP and HD lose half a digit a step, and have none left near $n = 30$.",
        question="Press Pin, then double Bits to 106. Will DP and HD now reach $n = 80$?",
        answer="No. They lose digits just as fast, so twice the bits last twice as long: to about $n = 60$.",
    ),
    Story(
        key="paige",
        title="Paige: orthogonality is lost as a zero settles",
        page="explorer",
        preset="A mass outside the support",
        settings={"tab": "Stability", "suspect": "sp"},
        card="orthogonality",
        controls=("masses",),
        look_for="A zero settles on the mass (dashed), and near $n = 40$ SP has lost it all. LZ has not.",
        question="Type 3 as the mass's Position, in place of 1.5. Will SP fail sooner or later?",
        answer="Sooner, a little after $n = 20$. The further out the mass is, the faster a zero settles on it.",
    ),
    Story(
        key="ill-conditioned-error",
        title="An error measure can itself be ill-conditioned",
        page="explorer",
        preset="Paper 4: ridge samples",
        settings={"tab": "Overview", "error_view": "f_N", "methods": ["lz"]},
        card="errors",
        look_for="Before $N = 50$, $f_N$ passes 1 for LZ, and for the true coefficients once rounded.",
        question="Switch the error from $f_N$ to “each n”. How wrong are LZ's coefficients?",
        answer="Hardly at all: each has 12 right digits or more. On these point masses, $f_N$ magnifies even a "
        "rounding beyond all use.",
    ),
)
STORIES = {story.key: story for story in _ROWS}
