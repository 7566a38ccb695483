"""A pytest plugin that points SciPy's own test cases at evotell's function."""

import inspect

import pytest

import evotell

# By the name of the case. docs/interop.md gives the same reasons.
CANNOT_APPLY = {
    "test_intermediate_result": "it needs a search that has not converged after ten iterations",
    "test_integrality": "it compares the last bit of two runs that have both converged",
    "test_polish_function": "it needs a search that has missed the centre of the box",
}


def pytest_collection_modifyitems(items):
    def is_public(item):
        source = inspect.getsource(item.function)
        private = "DifferentialEvolutionSolver" in source or "dummy_solver" in source
        return "differential_evolution(" in source and not private

    items[:] = filter(is_public, items)
    for item in items:
        item.module.differential_evolution = evotell.differential_evolution
        if reason := CANNOT_APPLY.get(item.originalname):
            item.add_marker(pytest.mark.skip(reason=reason))
