"""The eight methods of Liu and Narayan, one to a file, and `auto`."""
