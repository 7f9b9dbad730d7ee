"""`auto`: closed forms, and the routes from nodes to coefficients."""
