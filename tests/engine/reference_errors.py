"""The paper's E_N for 50 anchors and 1,000 reference weights, from an independent prototype of its method."""

# For each problem: the range of evenly spaced weights, and each scheme's error against the global minimisers.
REFERENCE_ERRORS = {
    "problem1": ((0.1, 5), {"geodesic": 0.001418, "blended": 0.001113, "hermite": 1.55e-05}),
    "problem2": ((0.1, 8.6), {"geodesic": 0.002213, "blended": 0.0006311, "hermite": 8.398e-06}),
    "problem3": ((2, 30), {"geodesic": 0.004454, "blended": 0.003664, "hermite": 0.0001577}),
    "problem4": ((0.1, 100), {"geodesic": 0.005267, "blended": 0.003752, "hermite": 1.927e-05}),
    "problem5": ((0.1, 5), {"geodesic": 0.001569, "blended": 0.001186, "hermite": 9.736e-06}),
    "problem6": ((0.2, 5), {"geodesic": 7.334e-06, "blended": 5.253e-06, "hermite": 1.563e-10}),
}
