"""From a problem to its front. `tracing.trace` is the door: a survey finds the branches, then anchors go on them."""
