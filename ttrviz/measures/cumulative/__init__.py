"""The distribution function of a measure, its inverse, and draws from it. `law.py` is the entry.

Each part becomes a `Piece`, which tells the mass on each side of a point. A density becomes polynomials in cells
(layout.py, refinement.py, density_piece.py), and a sum of many terms goes on a grid (grid.py). Each side is summed from
its own end, so that a tail is right relative to itself.
"""
