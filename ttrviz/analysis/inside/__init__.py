"""What a method holds at each of its steps, beside the exact values, and which of its lines lose the digits.

A method is watched from outside as it runs, so that what is shown is what it computed. `blame` and `variables` serve
any method. `tracing` has the pictures that are made for one of ours.
"""
