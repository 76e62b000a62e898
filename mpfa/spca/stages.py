"""Progress through work that has several stages."""

from mpfa.arrays import Progress


def stage(progress: Progress, done: int, stages: int) -> Progress:
    """The progress of one of some equal stages, after `done` of them."""
    return lambda share, words: progress((done + share) / stages, words)
