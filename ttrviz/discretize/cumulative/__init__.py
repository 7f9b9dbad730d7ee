"""The distribution function of a measure, its inverse, and draws from it. `law.py` is the entry.

Each part becomes a `Piece` (piece.py), which tells the mass on each side of a point: masses as steps (steps.py), a
density as polynomials in cells (layout.py, refinement.py, cells.py), and a convolution as an integral or on a grid
(sums.py, grid.py). Each side is summed from its own end, so that a tail is right relative to itself.
"""
