"""The six experiments of Liu and Narayan, computed here and set beside their printed figures."""
