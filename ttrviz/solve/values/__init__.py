"""What follows from coefficients at points: values, expansions, fits, Cauchy integrals and matrices."""
