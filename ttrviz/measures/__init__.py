"""The parts of a measure, and the operations on them. None knows a kind of source: each asks the source itself."""
