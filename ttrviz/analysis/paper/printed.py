"""The figures printed in Z. Liu and A. Narayan, "On the computation of recurrence coefficients for
univariate orthogonal polynomials", J. Sci. Comput. 88 (2021) 53, Tables 2 to 6. They are the authors' data.

Each row is keyed by N. NaN stands for the paper's dash: an overflow. Its times are in seconds, on a
3.1 GHz Core i5 laptop.
"""

from itertools import chain, repeat
from math import nan

CREDIT = "Z. Liu and A. Narayan, J. Sci. Comput. 88 (2021) 53"

# A table's figures by the label of their row, and then by N.
Rows = dict[str, dict[int, float]]


def _rows(sizes: tuple[int, ...] = (20, 40, 60, 80, 100), **rows: tuple[float, ...]) -> Rows:
    """A row that is short ends in dashes."""
    return {label: dict(zip(sizes, chain(values, repeat(nan)))) for label, values in rows.items()}


# By the exponent alpha.
FREUD_SECONDS: dict[float, Rows] = {
    4: _rows(
        VPA=(18.86, 99.38, 293.44, 631.20, 1196.29),
        SP=(0.24, 0.75, 1.60, 2.72, 4.12),
        PC=(0.25, 0.75, 1.60, 2.72, 4.12),
    ),
    6: _rows(
        VPA=(19.13, 101.10, 300.41, 633.20, 1362.86),
        SP=(0.21, 0.63, 1.32, 2.24, 3.42),
        PC=(0.22, 0.65, 1.34, 2.27, 3.40),
    ),
}

TWO_BAND_ERRORS = _rows(
    HD=(6.05e-02,),
    aPC=(6.05e-02,),
    MC=(2.34e-15, 1.00e00),
    SP=(4.73e-14, 2.85e-13, 3.85e-13, 3.99e-13, 4.62e-13),
    PC=(9.08e-15, 1.80e-14, 3.13e-14, 5.14e-14, 7.27e-14),
)
TWO_BAND_SECONDS = _rows(
    HD=(0.003,), aPC=(0.001,), MC=(0.001, 0.006), SP=(0.10, 0.28, 0.57, 0.93, 1.39), PC=(0.10, 0.29, 0.57, 0.94, 1.40)
)

# By the number of samples.
RIDGE = {
    100: _rows(
        HD=(1.69e-07,),
        aPC=(7.72e-08, 2.03e05, 1.35e27, 5.85e47, 4.75e67),
        MC=(3.02e-09,),
        SP=(2.74e-15, 9.26e-15, 5.94e-10, 4.00e00, 7.48e00),
        LZ=(4.75e-15, 2.95e-14, 3.45e-09, 1.86e68, 2.50e68),
        PC=(3.96e-15, 1.17e-14, 1.03e-09, 4.00e00, 7.48e00),
    ),
    300: _rows(
        HD=(1.24e-07,),
        aPC=(3.80e-08, 7.67e05, 3.90e25, 2.71e55, 9.70e72),
        MC=(3.60e-09,),
        SP=(3.39e-15, 8.53e-15, 2.62e-14, 5.20e-14, 9.37e-14),
        LZ=(3.87e-15, 1.10e-14, 1.73e-14, 3.38e-14, 9.29e-14),
        PC=(4.54e-15, 9.57e-15, 1.50e-14, 2.47e-12, 1.41e-13),
    ),
}

JACOBI_EXPONENTS = (-0.6, 0.4)
JACOBI_SIZES = (1, 7, 18, 40)
# By the place and the size of the mass.
JACOBI = {
    (-1.0, 0.5): _rows(
        JACOBI_SIZES,
        HD=(3.71e-14, 3.64e-12, 1.72e-04),
        aPC=(3.71e-14, 3.54e-12, 1.67e-04),
        MC=(3.71e-14, 3.63e-12, 3.02e-12, 3.87e-12),
        SP=(3.71e-14, 3.63e-12, 3.03e-12, 3.90e-12),
        LZ=(3.70e-14, 3.63e-12, 3.03e-12, 3.90e-12),
        PC=(3.71e-14, 3.63e-12, 3.02e-12, 3.90e-12),
    ),
    (2.0, 1.0): _rows(
        JACOBI_SIZES,
        HD=(2.22e-11, 1.81e-09),
        aPC=(2.22e-11, 1.81e-09),
        MC=(2.22e-11, 8.90e-11, 2.90e00, 1.84e00),
        SP=(2.22e-11, 5.44e-13, 3.80e-12, 2.48e-06),
        LZ=(2.22e-11, 5.44e-13, 3.80e-12, 2.10e-12),
        PC=(2.22e-11, 5.44e-13, 3.80e-12, 2.49e-06),
    ),
}

# By the number of masses.
HALF_HERMITE = {
    20: _rows(
        fixed=(1.09e-14, 6.48e-14, 1.46e-10, 2.41e-03, 1.66e07),
        adaptive=(7.47e-15, 1.63e-14, 6.61e-13, 5.63e-12, 3.27e-09),
    ),
    40: _rows(
        fixed=(6.50e-15, 2.50e-14, 9.34e-11, 8.54e-03, 1.95e09),
        adaptive=(1.05e-14, 3.28e-14, 9.52e-14, 1.84e-13, 3.05e-11),
    ),
    80: _rows(
        fixed=(8.80e-15, 1.39e-14, 1.68e-11, 4.48e-03, 5.10e08),
        adaptive=(5.11e-15, 4.74e-14, 3.90e-14, 8.97e-14, 4.95e-11),
    ),
    160: _rows(
        fixed=(7.73e-15, 1.43e-14, 2.90e-11, 1.88e-03, 2.34e09),
        adaptive=(7.13e-15, 3.99e-14, 7.03e-14, 1.24e-13, 2.25e-11),
    ),
}
