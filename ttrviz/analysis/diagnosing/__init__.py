"""From one run of a method to its diagnosis: what happened, why, and what would help."""
