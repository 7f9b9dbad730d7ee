"""The adaptive Gauss-Jacobi discretization of one weight on one interval. `refine.discretize_weight` is the entry.

The stages, in order:

1. Cut the interval at breakpoints, where the weight is not smooth or has a narrow peak (breakpoints/).
2. Sample the weight at every scale of each segment (survey.py).
3. Read the exponent at each breakpoint (exponents.py). examine.py runs stages 1 to 3, and refuses a weight whose mass
   or moments are infinite.
4. Lay out the first panels where the zeros of p_n are expected (layout.py, panels.py).
5. Evaluate the weight at the nodes of a fine and a coarse rule on each panel (gauss_jacobi.py, panel_nodes.py), and
   estimate each panel's error from their difference (error_estimate.py).
6. Split the panels that fail, add panels where the integral is cut short (mesh.py), and go back to stage 5. When all
   pass, bound the formula between its samples, and go on wherever a feature may hide (hidden.py).
7. Report the error that is left. refine.py runs stages 4 to 7.

Every stage reads the weight through density.py, in the coordinates of segments.py.

Terms:

breakpoint
    A finite end of the interval, or a point at which it is cut.
segment
    The points x = breakpoint + step exp(u): half the way to the next breakpoint, or a tail, which runs to infinity.
    u is the logarithm of the distance, so a point may lie far closer to a breakpoint than a double could.
octave
    A factor of 2 in the distance to a breakpoint: log 2 in u.
survey
    The samples of the weight on a fixed grid of octaves along one segment.
panel
    A subinterval of a segment, with two Gauss rules. An end panel is one that touches the breakpoint.
"""
