"""What Liu, Absil and Chen report in their section 5, and the weight ranges that we use where they give none."""

PUBLISHED_SCHEMES = ("geodesic", "blended", "hermite")

TABLE_ANCHORS = 50
REFERENCE_SOLVES = 1000
ORDER_ANCHORS = (20, 40, 60, 80, 100, 120, 150, 180, 200)
PICTURE_ANCHORS = 5

REPORTED_ORDER = 3.55
"""For Hermite interpolation, on a random 3 x 3 matrix that the paper does not print."""

TABLE_1 = {
    name: dict(zip(PUBLISHED_SCHEMES, errors, strict=True))
    for name, errors in {
        "problem1": (8.870e-4, 4.855e-4, 1.390e-4),
        "problem2": (2.214e-3, 6.807e-4, 8.378e-6),
        "problem3": (5.028e-4, 2.712e-4, 3.485e-6),
        "problem4": (3.882e-3, 2.133e-3, 6.031e-5),
        "problem5": (1.918e-3, 1.226e-3, 2.787e-6),
        "problem6": (6.035e-4, 3.262e-4, 5.201e-6),
    }.items()
}

WEIGHT_RANGES = {
    "problem1": (0.1, 5.0),
    "problem2": (0.1, 8.6),
    "problem3": (2.0, 30.0),
    "problem4": (0.1, 100.0),
    "problem5": (0.1, 5.0),
    "problem6": (0.2, 5.0),
}
"""Ours. That of Problem 2 was found by matching the published row. None holds a weight where the minimiser jumps."""
