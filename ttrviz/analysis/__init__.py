"""Methods measured against a reference, why they fail, and everything that a plot needs computed.

A function here that takes a `Measure` builds a `Recurrence` or a `Rule` on every call, and that reports any
doubt about the measure. So only what reports nothing is cached: solutions, and numbers that come from them.
"""
