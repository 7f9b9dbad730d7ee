"""The table of the paper's methods, and the input that each is given."""
