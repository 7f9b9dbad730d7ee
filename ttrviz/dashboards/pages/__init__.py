"""The explorer, the Freud lab, the paper and `tv.live`. Each is a `Board` with controls of its own."""
