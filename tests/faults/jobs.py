"""Studies with what format 2 adds: outputs, rules, steps, fronts, and corrected results."""

import numpy as np

from evotell import Ordered, Output, Real

_PLACES = np.linspace(0, 3, 300)
_BOUNDS = {"a": Real(0, 4, initial=3), "b": (0, 4), "c": Real(0, 2, step=0.25)}
# Models magnify another processor's rounding, so only the first new points are pinned.
_PINNED = 2


def _design(p):
    return {"mass": p["a"] + 2 * p["b"] + p["c"], "load": 3 / (0.1 + p["a"] * p["b"] + p["c"])}


def _curve(p):
    return {"curve": p["a"] * np.exp(-p["b"] * _PLACES) + np.sin(3 * p["c"] * _PLACES)}


_DESIGN = {"mass": "minimize", "load": Output(max=1), "cost": Output(formula="2 * mass")}
_RULED = {"bounds": _BOUNDS | {"c": Ordered([0, 0.5, 2])}, "rules": ["a + b <= 5"], "digits": 8}
JOBS = {
    "job-design": ({"outputs": _DESIGN, **_RULED, "patience": 500}, _design),
    "job-named-variant": ({"outputs": _DESIGN, **_RULED, "algorithm": "jso"}, _design),
    "job-fit": ({"outputs": {"curve": Output(fit=1.3 / (1 + _PLACES), sigma=0.1)}}, _curve),
    "job-noisy": ({"outputs": {"mass": Output(), "load": "minimize"}, "noisy": True}, _design),
    "job-front": ({"outputs": {"mass": "minimize", "load": "minimize"}}, _design),
}


def store(client, name):
    """With a withdrawn result, a retried trial, and one that is out."""
    settings, simulate = JOBS[name]
    study = client.create_study(name, **{"bounds": _BOUNDS, "budget": 40, "seed": 1} | settings)
    study.optimize(simulate, n_trials=2)
    study.withdraw(list(study.trials())[1], "a wrong mesh")
    study.optimize(simulate, n_trials=10)
    (failed,), _ = study.ask(), study.ask(lease=86400)
    study.fail(failed, "no licence")
    study.retry()


def carry_on(study, name):
    """Tell the trials that were out, then run to the end. Gives the first new points."""
    simulate, before = JOBS[name][1], list(study.trials())
    out = [trial for trial in before if trial.state == "running"]
    assert set(study.tell(out, [simulate(trial.params) for trial in out])) == {"recorded"}
    study.optimize(simulate)
    return [trial.x.tolist() for trial in study.trials()][len(before) :][:_PINNED]
