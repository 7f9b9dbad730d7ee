"""Rules for the integrals of polynomials over z - x, for z however near the support, or in it.

Each part of a measure gives two sets of `Cells` (cells.py), which all z share. On a cell near z, the numerator is
interpolated and the pole is integrated exactly (product_rule.py). weights.py, sources.py and
gauss_rules.py lay out the cells.
"""
