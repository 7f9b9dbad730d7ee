"""Finding where to cut the interval: wherever the weight is not smooth, or has a peak that nodes could miss.

search.py runs the searches, each of which adds to a partition (partition.py). A formula is searched for the zeros of
its subexpressions (zeros.py), a NumPy function for rough places (roughness.py), and both for narrow peaks (peaks.py).
"""
