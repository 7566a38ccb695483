"""The front is exactly the feasible trials of the history that no other dominates."""

import math
import uuid

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import evotell
from evotell import Output

BOX = [(0, 1)] * 2
OUTPUTS = {"a": "minimize", "b": "maximize", "c": "minimize", "load": Output(max=3)}
SMALL = st.integers(0, 4).map(float)
RESULTS = st.fixed_dictionaries(
    dict.fromkeys(["a", "c", "load"], SMALL) | {"b": SMALL | st.sampled_from([math.nan, -math.inf])}
)
ACTIONS = ["tell", "tell", "tell", "import", "withdraw", "retry", "lose", "restore"]
STEPS = st.lists(st.tuples(st.sampled_from(ACTIONS), st.integers(0, 99), RESULTS), max_size=25)


def create(client, name, outputs=OUTPUTS, **arguments):
    return client.create_study(name, BOX, outputs=outputs, **{"budget": 200, "seed": 1} | arguments)


def brute_force(trials):
    losses = {t.id: np.multiply(t.objectives, [1, -1, 1]) for t in trials if t.feasible}
    return {
        key
        for key, own in losses.items()
        if not any((other <= own).all() and (other < own).any() for other in losses.values())
    }


@settings(max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(STEPS)
def test_it_equals_brute_force_after_any_history(client, tmp_path, steps):
    study = create(client, name := uuid.uuid4().hex, algorithm="gde3")
    out = study.ask(30, lease=600)
    for index, (action, pick, result) in enumerate(steps):
        done = [trial for trial in study.trials() if trial.state in ("complete", "failed")]
        if action == "tell":
            study.tell(out.pop(pick % len(out)), result)
        elif action == "import":
            study.add([[index / 25, pick / 99]], [result])
        elif action == "lose":  # its result then comes late
            study.release(out[pick % len(out)])
        elif action == "restore":
            client.backup(tmp_path / "saved", name)
            client.restore(tmp_path / "saved", replace=True)
            study = client.study(name)
        elif action == "retry":
            study.retry()
        elif complete := [trial for trial in done if trial.state == "complete"]:
            study.withdraw(complete[pick % len(complete)])
        front = study.front()
        assert {trial.id for trial in front} == brute_force(study.trials())
        assert study.status().front.size == len(front)
    study.delete()


def test_it_has_the_users_signs_and_keeps_ties(client, name):
    study = create(client, name, {"a": "minimize", "b": "maximize"}, algorithm="gde3")
    study.tell(study.ask(5), {"a": [2, 1, 2, 1, 1], "b": [6, 4, 5, 5, 5]})
    assert [trial.objectives for trial in study.front()] == [(1, 5), (1, 5), (2, 6)]
    status = study.status()
    assert [extreme[:3] for extreme in status.front.extremes] == [("a", 1, 2), ("b", 6, 5)]
    assert (status.best, study.front()[0].value) == (None, None)
    for call in study.best, study.recommend:
        with pytest.raises(evotell.InvalidArgument, match=r"front\(\)"):
            call()


def test_without_a_feasible_trial_it_is_empty_and_names_the_closest(client, name):
    study = create(client, name, algorithm="gde3")
    trials = study.ask(2)
    study.tell(trials, {"a": [0, 1], "b": [0, 0], "c": [0, 0], "load": [9, 4]})
    assert (study.front(), study.status().front.least_violation.id) == ([], trials[1].id)


def test_a_long_front_is_read_in_pages(client, name):
    study, shares = create(client, name, {"a": "minimize", "b": "minimize"}), np.arange(2500) / 2500
    study.add(np.column_stack([shares, shares]), {"a": shares[::-1], "b": shares})
    assert [trial.objectives[0] for trial in study.front()] == shares.tolist()


def test_optimize_returns_the_front_that_minimize_finds(client, name):
    def simulate(x):
        return {"a": x[0] + x[1] ** 2, "b": (1 - x[0]) ** 2 + x[1] ** 2}

    outputs = {"a": "minimize", "b": "minimize"}
    front = create(client, name, outputs, budget=30).optimize(simulate)
    local = evotell.minimize(simulate, BOX, budget=30, seed=1, outputs=outputs)
    assert len(front) > 10
    np.testing.assert_array_equal([trial.x for trial in front], local.x)


@pytest.mark.parametrize(
    ("arguments", "words"), [({"algorithm": "sajade"}, "gde3"), ({"target": 1}, "target")]
)
def test_what_needs_one_objective_is_refused(client, name, arguments, words):
    with pytest.raises(evotell.InvalidArgument, match=words):
        create(client, name, **arguments)
