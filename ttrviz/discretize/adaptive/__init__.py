"""The adaptive Gauss-Jacobi discretization of one weight on one interval."""
