"""SciPy's `differential_evolution`."""
