"""Conditions on the parameters that are known without evaluating, and that no trial breaks."""
