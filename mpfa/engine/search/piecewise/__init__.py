"""The search's local solvers for a problem with limits or kinks, whose curve is a chain of smooth pieces."""
