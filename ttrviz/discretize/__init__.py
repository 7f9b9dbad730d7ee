"""From the parts of a measure to nodes, weights and moments, with how far they can be trusted."""
