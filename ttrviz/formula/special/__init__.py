"""The special functions of the formula language.

names.py turns a typed call into a node, and notation.py typesets it. composites.py spells some of these nodes out, and
the rest are the rows of table.py. logarithms.py evaluates those with an error bound, by SciPy or by Arb (balls.py),
and intervals.py bounds them between samples.

A node has its argument first and its order, if any, second, as a power has its base and its exponent.
"""
