"""Choosing and solving the anchors on a surveyed front: by equal errors, or by the paper's even weights."""
