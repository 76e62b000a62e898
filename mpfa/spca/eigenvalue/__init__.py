"""The support of each size on which S has the largest top eigenvalue: a search, upper bounds, and proofs."""
