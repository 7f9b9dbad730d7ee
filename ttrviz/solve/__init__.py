"""From a measure to its coefficients: by a named method, or by `auto` with an error estimate."""
