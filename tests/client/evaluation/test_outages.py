"""An outage spends no budget, and a bad region is no outage."""

import itertools
import sys

import pytest

from tests.support.studies import small_study, sphere


def licensed(times):
    calls = itertools.count()

    def objective(x):
        if next(calls) >= times:
            raise RuntimeError("no licence")
        return sphere(x)

    return objective


@pytest.mark.parametrize("budget", [9, 200])
def test_an_outage_gives_its_trials_back(client, name, budget):
    study = small_study(client, name, budget=budget)
    with pytest.raises(RuntimeError, match="no licence"):
        study.optimize(licensed(5))
    status = study.status()
    assert (status.evaluations, status.failed, status.running) == (5, 0, 0)


def test_a_later_run_checks_with_the_studys_best(client, name):
    study = small_study(client, name)
    study.optimize(sphere, n_trials=3)
    with pytest.raises(RuntimeError, match="no licence"):
        study.optimize(licensed(0))
    assert (study.status().evaluations, study.status().failed) == (3, 0)


def test_checks_can_be_turned_off(client, name):
    study = small_study(client, name, budget=30)
    study.optimize(licensed(5), check_outages=False)
    assert study.status().failed == 25


def test_a_bad_region_runs_to_the_budget_with_few_checks(client, name):
    calls = []

    def objective(x):
        calls.append(x)
        return sphere(x - 3) if x[0] < 1 else {}["diverged"]

    study = small_study(client, name, budget=400)
    study.optimize(objective)
    assert study.status().evaluations == 400
    assert study.status().failed > 60
    assert len(calls) < 420


def test_an_exit_at_one_point_does_not_block_the_study(client, name):
    study = small_study(client, name, budget=10)
    (bad,) = study.ask()
    study.release(bad)
    for _ in range(3):
        with pytest.raises(SystemExit):
            study.optimize(lambda x: sys.exit(1) if (x == bad.x).all() else sphere(x))
    study.optimize(sphere)
    assert (study.status().evaluations, study.status().failed) == (10, 1)


def test_an_evaluator_stops_by_count_time_or_callback(client, name):
    study, seen = small_study(client, name), []
    study.optimize(sphere, n_trials=7, jobs=1)
    study.optimize(sphere, timeout=0)
    study.optimize(sphere, callback=lambda _, trial: seen.append(trial) or len(seen) == 4)
    status = study.status()
    assert (status.state, status.evaluations, status.running) == ("active", 11, 0)
    assert [trial.value for trial in seen] == [sphere(trial.x) for trial in seen]
