"""Jacobi matrices and Gauss rules from nodes, moments, sums and operators."""
