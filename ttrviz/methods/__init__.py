"""The eight algorithms of Liu and Narayan, one to a file, each for any arithmetic."""
