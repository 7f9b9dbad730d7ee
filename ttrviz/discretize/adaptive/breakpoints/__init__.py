"""Finding where to cut the interval: wherever the weight is not smooth, or has a peak that nodes could miss.

search.py runs the searches, each of which adds to a partition.py. A formula tells where to look
(subexpressions.py), and the zeros of what it names are found by zeros.py. A NumPy function is scanned for rough
places instead (roughness.py). Both are searched for narrow peaks (peaks.py). zoom.py narrows a bracket.
"""
