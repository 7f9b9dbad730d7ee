"""Integrals of a user's function f against a measure, times polynomials. `integrals.py` is the entry.

Each part of the measure gives two sets of terms (terms.py), which are places with weights that include f. How they are
found depends on the part: weights.py, tables.py, masses.py, moments.py or gauss_rules.py. All read f through
sampler.py.
"""
