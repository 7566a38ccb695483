"""Recognises linear formulas, and solves linear equalities for some of their parameters."""

from collections.abc import Mapping

import numpy as np

from evotell_engine.arrays import Floats
from evotell_engine.formulas import tree

_NEGLIGIBLE = 1e-12


def linear_form(
    node: tree.Node, places: Mapping[str, int], fixed: Mapping[str, float]
) -> Floats | None:
    """A coefficient for each place and then the constant, or None if the formula is not linear."""
    form = np.zeros(len(places) + 1)
    if fixed.keys() >= (names := set(tree.names_in(node))):
        values = {name: np.full((1, 1), fixed[name]) for name in names}
        form[-1] = tree.evaluate(node, values, 1).item()
        return form
    if isinstance(node, tree.Name):
        form[places[node.name]] = 1
        return form
    parts = [linear_form(child, places, fixed) for child in tree.children(node)]
    forms = [part for part in parts if part is not None]
    if len(forms) < len(parts):
        return None
    if isinstance(node, tree.Chain):
        return _chained(forms, [operator for operator, _ in node.rest])
    if isinstance(node, tree.Call) and node.function in ("negative", "sum", "mean"):
        factor = {"negative": -1, "sum": 1, "mean": 1 / len(forms)}[node.function]
        return np.asarray(factor * np.sum(forms, axis=0))
    return None


@np.errstate(all="ignore")
def _chained(forms: list[Floats], operators: list[str]) -> Floats | None:
    total = forms[0]
    for operator, form in zip(operators, forms[1:], strict=True):
        if operator in "+-":
            total = total + form if operator == "+" else total - form
        elif not form[:-1].any():
            total = total * form[-1] if operator == "*" else total / form[-1]
        elif operator == "*" and not total[:-1].any():
            total = form * total[-1]
        else:
            return None
    return total


def eliminate(equalities: Floats, spans: Floats, preferences: Floats) -> dict[int, Floats]:
    """By place, the parameters that the others determine, each as a linear form of those.

    Gauss-Jordan elimination. The pivot is the most preferred parameter, and among equals the one
    whose span can make up for most. A row that repeats or contradicts the others gives nothing.
    """
    rows, solved = equalities.copy(), dict[int, int]()
    for index, row in enumerate(rows):
        reach = np.abs(row[:-1]) * spans
        largest = (np.abs(equalities[index, :-1]) * spans).max(initial=0)
        row[:-1][reach <= _NEGLIGIBLE * largest] = 0
        if len(places := np.flatnonzero(row[:-1])):
            pivot = int(places[np.lexsort((reach[places], preferences[places]))[-1]])
            row /= row[pivot]
            others = np.arange(len(rows)) != index
            rows[others] -= np.outer(rows[others, pivot], row)
            solved[pivot] = index
    return {
        pivot: np.where(np.arange(rows.shape[1]) == pivot, 0.0, -rows[index])
        for pivot, index in solved.items()
    }
