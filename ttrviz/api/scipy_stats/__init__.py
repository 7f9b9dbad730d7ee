"""Reading a SciPy distribution as the parts of a measure."""
