"""Titles and captions may hold LaTeX between dollar signs. A page typesets it, and a canvas gets it `plain`.

The paper's tables print their titles in a terminal too, so the translation itself is in `analysis`.
"""

from ttrviz.analysis.wording import plain

__all__ = ["plain"]
