"""Quadrature rules from coefficients."""
