"""Recognizing a Jacobi, Laguerre or Hermite weight, however its formula is spelled."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest

from ttrviz.core.arithmetic import GUARD_BITS
from ttrviz.formula.evaluation import SLACK_BITS, constant, polynomial
from ttrviz.formula.polynomials import MAX_DEGREE, Polynomial, expanded
from ttrviz.formula.tree import Node, call
from ttrviz.measures.part import Part
from ttrviz.measures.shapes import freud_shape

# Irrational ends and exponents are held to this many bits more than the result, so that even their difference
# from a close neighbour is known.
EXTRA_BITS = 1_200


@dataclass(frozen=True)
class Product:
    """(x - lo)^left (hi - x)^right exp(exponent(x)), times each base of `constants` to its power.

    It is positive all over the open interval, so its powers and its absolute value are products too.
    """

    left: Fraction = Fraction(0)
    right: Fraction = Fraction(0)
    exponent: Polynomial = ()
    constants: tuple[tuple[Fraction, Fraction], ...] = ()

    def __mul__(self, other: "Product") -> "Product":
        exponent = tuple(p + q for p, q in zip_longest(self.exponent, other.exponent, fillvalue=Fraction(0)))
        return Product(self.left + other.left, self.right + other.right, exponent, self.constants + other.constants)

    def __pow__(self, power: Fraction) -> "Product":
        constants = tuple((base, own * power) for base, own in self.constants)
        return Product(self.left * power, self.right * power, tuple(c * power for c in self.exponent), constants)


@dataclass(frozen=True)
class Classical:
    """A weight that is `product` on the interval from `lo` to `hi`, where None is an infinite end.

    With two finite ends it is Jacobi's, with one Laguerre's, and with none Hermite's. There, `product.left`
    is the power of |x|.
    """

    lo: Fraction | None
    hi: Fraction | None
    product: Product

    def coefficient(self, degree: int) -> Fraction:
        """Of x^degree in the exponent."""
        return self.product.exponent[degree] if degree < len(self.product.exponent) else Fraction(0)


def classical_weight(part: Part, bits: int) -> Classical | None:
    """The part's source with its multipliers, if that is a classical weight and is integrable."""
    source, freud = part.source, freud_shape(part)
    if source.formula is None or part.squares:
        return None
    if freud is not None and freud.alpha != (1 if freud.half else 2):
        return None
    if freud is not None and not freud.half:
        exponent = (Fraction(0), Fraction(0), -freud.rate)
        return Classical(None, None, Product(freud.rho, Fraction(0), exponent, ((freud.height, Fraction(1)),)))
    lo, hi = (end.exactly(bits + EXTRA_BITS) for end in source.interval)
    are_exact = all(end.tree is None or end.tree.op == "number" for end in source.interval)
    slack = Fraction(0) if are_exact else Fraction(1, 2 ** (bits + EXTRA_BITS - SLACK_BITS))
    product = ProductReader(lo, hi, bits, slack).product(part.tree)
    if product is None or min(product.left, product.right) <= -1:
        return None
    found = Classical(lo, hi, product)
    return found if _decays_classically(found) else None


def _decays_classically(weight: Classical) -> bool:
    """Whether the exponent has the degree of the number of infinite ends, and falls towards each."""
    degree = (weight.lo, weight.hi).count(None)
    if any(weight.product.exponent[degree + 1 :]):
        return False
    if degree == 1 and weight.lo is None:
        return weight.coefficient(1) > 0
    return degree == 0 or weight.coefficient(degree) < 0


@dataclass(frozen=True)
class ProductReader:
    """Reads a tree as a Product. A polynomial is zero at an end if all but the share `slack` of it cancels there."""

    lo: Fraction | None
    hi: Fraction | None
    bits: int
    slack: Fraction
    max_degree: int = MAX_DEGREE

    def product(self, node: Node) -> Product | None:
        if node.op == "exp":
            exponent = expanded(node.args[0], lambda each: constant(each, self.bits + EXTRA_BITS), self.max_degree)
            return None if exponent is None else Product(exponent=exponent)
        if not node.varies:
            value = constant(node, self.bits + 2 * GUARD_BITS)
            return Product(constants=((value, Fraction(1)),)) if value is not None and value > 0 else None
        return self._of_operation(node) or self._of_polynomial(node)

    def _of_operation(self, node: Node) -> Product | None:
        if node.op == "abs":
            return self.product(node.args[0]) or self._of_polynomial(call("negative", node.args[0]))
        if node.op == "product":
            total = Product()
            for factor in map(self.product, node.args):
                if factor is None:
                    return None
                total *= factor
            return total
        power = self._power_of(node)
        if power is None:
            return None
        base = node.args[0]
        found = self.product(call("abs", base) if power % 2 == 0 else base)
        return None if found is None else found**power

    def _power_of(self, node: Node) -> Fraction | None:
        if node.op == "inverse":
            return Fraction(-1)
        is_constant_power = node.op == "power" and not node.args[1].varies
        return constant(node.args[1], self.bits + EXTRA_BITS) if is_constant_power else None

    def _of_polynomial(self, node: Node) -> Product | None:
        """A polynomial whose zeros are all at the ends."""
        coefficients = polynomial(node, self.bits + EXTRA_BITS)
        if coefficients is None:
            return None
        left, coefficients = _divided_out(coefficients, self.lo, self.slack)
        right, coefficients = _divided_out(coefficients, self.hi, self.slack)
        height = coefficients[0] * (-1) ** right
        if len(coefficients) > 1 or height <= 0:
            return None
        return Product(Fraction(left), Fraction(right), constants=((height, Fraction(1)),))


def _divided_out(coefficients: Polynomial, root: Fraction | None, slack: Fraction) -> tuple[int, Polynomial]:
    """How often x - root divides a polynomial, and what is left."""
    count = 0
    while root is not None and len(coefficients) > 1:
        quotient = [coefficients[-1]]
        for coefficient in coefficients[-2::-1]:
            quotient.append(coefficient + root * quotient[-1])
        size = sum(abs(coefficient * root**degree) for degree, coefficient in enumerate(coefficients)) if slack else 0
        if abs(quotient.pop()) > slack * size:
            break
        count, coefficients = count + 1, tuple(reversed(quotient))
    return count, coefficients
