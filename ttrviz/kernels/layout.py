"""What the kernels and their callers agree on. It needs no numba.

A wide number is three doubles: (high + low) 2^(512 block). `high` lies between 2^-256 and 2^256 in size, so a
product of two neither overflows nor underflows, and ordinary numbers have block 0. Zero, infinity and NaN have
low = block = 0.
"""

BLOCK_BITS = 512
LARGEST_HIGH = 2.0**256
SMALLEST_HIGH = 2.0**-256
# Past this block a number overflows or underflows. That leaves a range of about 1e-5000 to 1e5000.
MAX_BLOCK = 32

# A double's exponent lies above this many bits, and is stored with this bias.
MANTISSA_BITS, EXPONENT_BIAS = 52, 1023

# The operations of `operate`, and the functions of `apply`.
ADD, SUBTRACT, MULTIPLY, DIVIDE, MAXIMUM, MINIMUM = range(6)
ABSOLUTE, NEGATIVE, SQRT, EXP, EXPM1, LOG, SIN, COS = range(8)

# The relations of `compare`, as bits that can be combined.
LESS, EQUAL, GREATER, UNORDERED = 1, 2, 4, 8

# An entry of a polynomial's vector below 2^-900 is held at that size, well clear of underflow.
SMALLEST_ENTRY_BITS = 900

# Rotations take this many points and rows at a time, which fits the processor's cache.
# A power of two would put all rows of a table into the same few sets of that cache.
TILE = 520

# The kernels that hold plain double-doubles take numbers up to this size, and divisors down to its inverse.
MAX_KERNEL_SIZE = 2.0**300

# The x that a recurrence takes together: enough to keep the vector units busy while each waits for its last step.
LANES = 40

# `last_polynomials` divides by 2 to this power whenever it has grown past that.
RESCALING_BITS = 200
