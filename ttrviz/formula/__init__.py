"""Formulas: parsed once, then evaluated in any arithmetic or typeset."""
