"""Arithmetic, Jacobi matrices, errors, limits and checkpoints: what every other layer stands on."""
