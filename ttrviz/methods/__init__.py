"""The eight algorithms of Liu and Narayan, and Gragg and Harrod's: one to a file, each for any arithmetic."""
