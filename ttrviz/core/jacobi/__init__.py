"""A Jacobi matrix, its spectrum and its polynomials, and the vectors and steps by which a method makes one."""
