"""What a method holds at each of its steps, beside the exact values.

A method is watched from outside as it runs, so that what is shown is what it computed. `tracing` is the entry.
"""
