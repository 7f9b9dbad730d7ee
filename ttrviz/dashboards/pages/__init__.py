"""The pages of `catalog.py`, and `tv.live`. Each is a `Board` with controls of its own."""
