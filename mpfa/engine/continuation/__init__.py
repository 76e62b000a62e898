"""Following one curve of stationary points: a predictor, a corrector, a step controller and a list of events."""
