"""`minimize`: the whole loop in one call, in the caller's process."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evotell.optimizer import Optimizer
from evotell.status import Recommendation
from evotell.trial import Trial
from evotell_engine.arrays import Floats
from evotell_engine.told.results import read_returned

_MESSAGES = {
    "target": "the target was met",
    "budget": "the budget is used up",
    "exhausted": "every point of the space was evaluated",
    "stalled": "no result was better within the patience",
}


@dataclass(frozen=True, eq=False)
class Result:
    """The best point that `minimize` found. If every evaluation failed, `x` and `fun` are NaN.

    With several objectives, `x` and `fun` have a row for each trial of the `front`. With none,
    `fun` is NaN.
    """

    x: Floats
    fun: Any
    nfev: int
    params: dict[str, Any]
    constraints: tuple[float, ...]
    success: bool  # the point is feasible, and meets the target if there was one
    message: str
    seed: int | None  # repeats the run
    outputs: dict[str, Any] = field(default_factory=dict)
    front: list[Trial] = field(default_factory=list, repr=False)
    recommendation: Recommendation | None = field(default=None, repr=False)


def minimize(
    fn: Callable[[Any], Any],
    bounds: Any,
    *,
    budget: int,
    algorithm: str = "auto",
    options: Mapping[str, Any] | None = None,
    seed: int | None = None,
    maximize: bool = False,
    target: float | None = None,
    constraints: int = 0,
    noisy: bool = False,
    x0: Any = None,
    vectorized: bool = False,
    callback: Callable[[Optimizer], bool | None] | None = None,
    outputs: Mapping[str, Any] | None = None,
    rules: Sequence[str] = (),
    digits: int | None = None,
    patience: int | None = None,
) -> Result:
    """Call `fn` at most `budget` times, and return the best point.

    `fn` gets an array if the bounds are a list, and a dict if they are named; with `vectorized`,
    an (n, D) array or a list of dicts. It returns the value, `(value, constraints)` if there are
    any, or a mapping of `outputs`. NaN marks a failed evaluation. An exception ends the run, and
    has the result so far as `.result`. `x0` is one or more points to try first. `callback` is
    called after each batch, and stops the run by returning True.
    """
    optimizer = Optimizer(
        bounds,
        budget=budget,
        algorithm=algorithm,
        options=options,
        seed=seed,
        maximize=maximize,
        target=target,
        constraints=constraints,
        noisy=noisy,
        outputs=outputs,
        rules=rules,
        digits=digits,
        patience=patience,
    )
    if x0 is not None:
        optimizer.add(x0)
    try:
        while len(points := optimizer.ask()):
            (_at_once if vectorized else _one_by_one)(optimizer, fn, points)
            if callback is not None and callback(optimizer):
                break
    except BaseException as error:
        with suppress(AttributeError):
            result = _result(optimizer, f"stopped by {type(error).__name__}")
            error.result = result  # type: ignore[attr-defined]
        raise
    return _result(optimizer, "stopped by the callback")


def _arguments(optimizer: Optimizer, points: Floats) -> Any:
    named = optimizer.definition.space.named
    return list(map(optimizer.params, points)) if named else points.copy()


def _at_once(optimizer: Optimizer, fn: Callable[[Any], Any], points: Floats) -> None:
    returned = fn(_arguments(optimizer, points))
    rows = read_returned(optimizer.definition.schema, returned, len(points)).whole()
    optimizer._settle(optimizer._judge(points, rows))


def _one_by_one(optimizer: Optimizer, fn: Callable[[Any], Any], points: Floats) -> None:
    """Stops at a point that meets the target, since any further evaluation would be wasted."""
    schema, rows = optimizer.definition.schema, list[Any]()
    plain = schema.width == 1 and not schema.named
    try:
        for index, argument in enumerate(_arguments(optimizer, points)):
            returned = fn(argument)
            fast = plain and isinstance(returned, float)
            rows.append([returned] if fast else read_returned(schema, returned, 1).whole()[0])
            if schema.target_loss is not None:
                latest = optimizer._judge(points[index:], np.array(rows[-1:]))
                if latest.on_target[0]:
                    break
    finally:
        if rows:
            optimizer._settle(optimizer._judge(points, np.array(rows)))


def _result(optimizer: Optimizer, interruption: str) -> Result:
    definition, nfev, seed = optimizer.definition, optimizer.evaluations, optimizer.seed
    message = _MESSAGES[optimizer.reason] if optimizer.reason else interruption
    if (count := len(definition.schema.objectives)) > 1:
        front = optimizer.front()
        x = np.reshape([trial.x for trial in front], (-1, len(definition.space)))
        fun = np.reshape([trial.objectives for trial in front], (-1, count))
        message += "" if front else "; no point was feasible"
        return Result(x, fun, nfev, {}, (), bool(front), message, seed, front=front)
    if (best := optimizer.best()) is None:
        nowhere = np.full(len(definition.space), np.nan)
        message = "every evaluation failed" if nfev else message
        return Result(nowhere, np.nan, nfev, {}, (), False, message, seed)
    return Result(
        x=best.x,
        fun=math.nan if best.value is None else best.value,
        nfev=nfev,
        params=best.params,
        constraints=best.constraints,
        success=best.feasible and (optimizer.reason == "target" or definition.target is None),
        message=message + ("" if best.feasible else "; no point was feasible"),
        seed=seed,
        outputs=best.outputs,
        recommendation=optimizer.recommend(),
    )
