"""An Optuna sampler. Optuna is optional, so only this package imports it."""
