"""Limits and kinks. With a set of them active, the feasible set is again a manifold, and the curve is traced on it."""
