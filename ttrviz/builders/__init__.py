"""param classes that make a measure. They need no Panel, and `pn.Param` can show any of them."""

from ttrviz.builders.knob import Knob
from ttrviz.builders.masses import MassesBuilder
from ttrviz.builders.measure import MeasureBuilder
from ttrviz.builders.piece import PieceBuilder

__all__ = ["Knob", "MassesBuilder", "MeasureBuilder", "PieceBuilder"]
