"""The names under which evaluations are reported."""

STRATEGIES = ("pbest", "rotated-pbest", "mean-step")  # of evolution
NAMES = (*STRATEGIES, "sample", "axis-search", "descent", "trust-region")
