"""What keeps every page in step with its controls.

A `Board` gives a snapshot of the controls to its `Runner`, which runs one `Job` at a time off the event loop.
The job sends back updates, and each `Card` pushes the new columns into a figure that is already on the `Screen`.
"""
