"""Fronts of several objectives, beside other optimizers."""
