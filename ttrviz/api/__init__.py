"""The public types and their constructors. They check arguments, call the solver, and report its doubts."""
