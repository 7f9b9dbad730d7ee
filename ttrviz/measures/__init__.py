"""Measures, and the nodes, weights and moments that the methods read from them."""
