"""Nodes, weights and cells for a density or a matrix. Nothing here knows a part of a measure, or a kind of source."""
