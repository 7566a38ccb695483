"""`retry`, `withdraw` and `patience` keep the budget and the best exact."""

import math

import pytest

import evotell
from tests.support.processes import Service
from tests.support.studies import BOX, finish, small_study, sphere


def test_retry_gives_the_budget_back_once(client, name):
    study = small_study(client, name, budget=10)
    trials = study.ask(10)
    study.fail(trials[:4], "no licence")
    study.tell(trials[4:], range(6))
    assert study.status().reason == "budget"
    assert (study.retry(trials[0]), study.retry(), study.retry()) == (1, 3, 0)
    status = study.status()
    assert (status.state, status.evaluations, status.failed) == ("active", 6, 0)
    assert {trial.id for trial in study.ask(10)} == {trial.id for trial in trials[:4]}


def test_the_failed_attempt_cannot_fail_its_trial_again(client, name):
    study = small_study(client, name)
    (trial,) = study.ask()
    study.fail(trial, "no licence")
    study.retry()
    assert study.fail(trial, "no licence") != ["recorded"]
    assert (finish(study).evaluations, study.status().failed) == (100, 0)


@pytest.mark.parametrize("algorithm", ["auto", "sajade"])
def test_a_withdrawn_result_is_forgotten_and_stays_charged(client, name, algorithm):
    study = small_study(client, name, algorithm=algorithm, budget=40, target=-1)
    study.optimize(lambda x: sphere(x - 1), n_trials=12)
    honest, (wrong,) = study.best(), study.ask()
    study.tell(wrong, -5)
    assert study.status().reason == "target"
    assert (study.withdraw(wrong, "a wrong mesh"), study.withdraw(wrong)) == (1, 0)
    status = study.status()
    assert (status.state, status.evaluations, status.best) == ("active", 13, honest)
    assert "a wrong mesh" in study.trial(wrong.id).reason
    assert study.tell(wrong, -5) == ["superseded"]
    assert study.retry() == 0
    status = finish(study, objective=lambda x: sphere(x - 1))
    assert (status.evaluations, status.failed, len(list(study.trials()))) == (40, 1, 40)
    assert 0 <= status.best.value <= honest.value
    assert study.retry(wrong.id) == 1
    assert finish(study).failed == 0


def test_the_search_no_longer_gathers_at_a_withdrawn_import(client, name):
    study = client.create_study(name, BOX, budget=60, seed=1)
    study.add([[-4, -4, -4]], [-1e6])
    study.optimize(lambda x: sphere(x - 1), n_trials=10)
    study.withdraw(study.best())
    assert study.optimize(lambda x: sphere(x - 1)).value < 1e-6
    assert study.status().evaluations == 60


def test_an_unknown_trial_changes_nothing(client, name):
    study = small_study(client, name)
    study.tell(trial := study.ask()[0], 1.0)
    with pytest.raises(evotell.NotFound):
        study.withdraw([trial.id, "7-bcdfghjkl"])
    assert study.best().id == trial.id


def test_both_survive_a_crash(tmp_path, name):
    with Service("--data-dir", tmp_path) as service, evotell.Client(service.address) as client:
        study = small_study(client, name, budget=20)
        study.tell(trials := study.ask(3), [math.nan, -1, 2])
        study.retry(), study.withdraw(trials[1])
        service.stop(9)
        service.start()
        assert (study.best().value, study.status().evaluations) == (2, 2)
        status = finish(study)
        assert (status.evaluations, status.failed) == (20, 1)


def test_patience_stalls_a_study_and_extend_revives_it(client, name):
    study = small_study(client, name, patience=5)
    values = iter([3, 2, 2, 2, 2, 2, 2, 1, *[1] * 99])
    study.optimize(lambda _: next(values))
    assert (study.status().reason, study.status().evaluations) == ("stalled", 7)
    study.extend(101)
    study.optimize(lambda _: next(values))
    assert (study.status().reason, study.status().evaluations) == ("stalled", 13)
