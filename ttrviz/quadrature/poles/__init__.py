"""Rules for the integrals of polynomials over z - x, for z however near the support, or in it.

A source gives two sets of cells (cells.py), which all z share. On a cell near z, the numerator is interpolated and
the pole is integrated exactly (product_rule.py). weights.py lays out the cells of a weight.
"""
