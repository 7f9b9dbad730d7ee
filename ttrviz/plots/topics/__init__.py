"""One module for each topic, from the numbers that are drawn to its charts."""
