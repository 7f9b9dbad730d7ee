"""Arithmetic, formulas, results and limits: what every other layer stands on."""
