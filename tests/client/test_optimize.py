import ctypes
import itertools
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

import evotell
from evotell.evaluation import chunks
from evotell.evaluation.outages import FIRST_STREAK
from evotell.rpc.trials import TrialClient
from tests.support.processes import Process, alive, eventually
from tests.support.studies import in_process, points_of, small_study, sphere


def test_named_bounds_give_the_objective_a_dict(client, name):
    study = client.create_study(name, {"a": (-1, 1), "b": (0, 1)}, budget=30, maximize=True)
    best = study.optimize(lambda params: params["a"] + params["b"])
    assert best.value == sum(best.params.values()) == max(t.value for t in study.trials())


def test_a_vectorized_objective_gets_whole_batches(client, name):
    study, shapes = small_study(client, name), set()
    study.optimize(lambda x: shapes.add(x.shape) or np.square(x).sum(axis=1), vectorized=True)
    assert shapes == {(10, 3)}
    np.testing.assert_array_equal(points_of(study), in_process(study))


def test_constraints_come_with_the_value(client, name):
    study = small_study(client, name, constraints=1)
    best = study.optimize(lambda x: (sphere(x), [1 - x[0]]))
    assert best.feasible
    assert best.x[0] >= 1


def test_an_exception_fails_its_trial_with_its_message(client, name):
    def fragile(x):
        if x[0] > 2:
            raise ZeroDivisionError("too far right")
        return sphere(x)

    study = small_study(client, name)
    study.optimize(fragile)
    failed = [trial for trial in study.trials() if trial.state == "failed"]
    assert {trial.reason for trial in failed} == {"ZeroDivisionError: too far right"}
    assert study.status().evaluations == 100


@pytest.mark.parametrize("how", [{}, {"vectorized": True}, {"jobs": 2}])
def test_it_stops_if_the_first_trials_all_fail(client, name, how):
    study = small_study(client, name)
    with pytest.raises(KeyError, match="typo"):
        study.optimize(lambda _: {}["typo"], **how)
    status = study.status()
    assert (status.evaluations, status.running) == (FIRST_STREAK, 0)


def test_a_forgotten_return_is_reported_however_small_the_budget(client, name):
    with pytest.raises(evotell.InvalidArgument, match="must return the value"):
        small_study(client, name, budget=2).optimize(lambda _: None)


def test_ctrl_c_keeps_results_and_gives_the_trial_back(client, name):
    values = iter([1.0, 2.0])

    def interrupted(_):
        for value in values:
            return value
        raise KeyboardInterrupt

    study = small_study(client, name)
    with pytest.raises(KeyboardInterrupt):
        study.optimize(interrupted)
    status = study.status()
    assert (status.evaluations, status.failed, status.running) == (2, 0, 0)


def test_jobs_run_a_lambda_in_children_that_then_end(client, name):
    study = small_study(client, name, budget=20)
    study.optimize(lambda _: os.getpid(), jobs=2)
    processes = {int(trial.value) for trial in study.trials()}
    assert len(processes - {os.getpid()}) == 2
    assert not any(map(psutil.pid_exists, processes))


def test_jobs_keep_their_leases_while_the_objective_holds_the_gil(client, name):
    study = small_study(client, name, budget=2, lease=3)
    study.optimize(lambda _: ctypes.PyDLL(None).sleep(4), jobs=2)
    assert [(trial.state, trial.attempt) for trial in study.trials()] == [("complete", 1)] * 2


def test_a_crashed_child_costs_one_attempt(client, name, tmp_path):
    (crash := tmp_path / "crash").touch()

    def objective(x):
        try:
            crash.unlink()
        except FileNotFoundError:
            return float(x[0])
        os._exit(1)

    study = small_study(client, name, budget=6)
    study.optimize(objective, jobs=2)
    assert sorted(trial.attempt for trial in study.trials()) == [1] * 5 + [2]
    assert study.status().failed == 0


def test_ctrl_c_ends_the_children_and_gives_their_trials_back(service, client, name):
    study = small_study(client, name)
    script = (
        f"import evotell, time; study = evotell.Client({service.address!r}).study({name!r});"
        "study.optimize(lambda _: print('busy', flush=True) or time.sleep(100), jobs=2)"
    )
    with Process(sys.executable, "-c", script) as user:
        assert "busy" in user.popen.stdout.readline()
        children = user.children()
        user.popen.send_signal(signal.SIGINT)
        eventually(lambda: user.popen.poll() is not None and not any(map(alive, children)))
    status = study.status()
    assert (status.evaluations, status.running) == (0, 0)


def test_an_executor_is_kept_full(client, name):
    barrier = threading.Barrier(4, timeout=60)
    with ThreadPoolExecutor(4) as executor:
        study = small_study(client, name, budget=12)
        study.optimize(lambda _: barrier.wait(), executor=executor)
    assert study.status().failed == 0


def test_an_executor_that_is_shut_down_fails_no_trial(client, name):
    with ThreadPoolExecutor(2) as executor:
        study = small_study(client, name)
    with pytest.raises(evotell.Error, match="takes no more work"):
        study.optimize(sphere, executor=executor)
    assert (study.status().evaluations, study.status().running) == (0, 0)


def test_progress_is_shown_only_on_a_terminal_or_on_request(client, name, capsys):
    study = small_study(client, name, budget=10)
    study.optimize(sphere)
    assert capsys.readouterr().err == ""
    study.extend(20)
    study.optimize(sphere, progress=True)
    assert "20/20" in capsys.readouterr().err


def test_it_goes_on_when_redis_has_forgotten_its_trial(client, name, tmp_path, caplog):
    study = small_study(client, name, budget=20)
    client.backup(tmp_path / "before", [name])
    calls = itertools.count()

    def objective(x):
        if next(calls) == 3:
            client.restore(tmp_path / "before", replace=True)
        return sphere(x)

    study.optimize(objective)
    assert "a result was dropped" in caplog.text
    assert [trial.value == sphere(trial.x) for trial in study.trials()] == [True] * 20


def calls_of(monkeypatch):
    """How many trials each Ask brought."""
    counts, ask = [], TrialClient.ask

    def counted(*arguments, **keywords):
        counts.append(len(trials := ask(*arguments, **keywords)))
        return trials

    monkeypatch.setattr(TrialClient, "ask", counted)
    monkeypatch.setattr(chunks, "STREAK", 20)
    for limit in "QUICK_SECONDS", "SLOW_SECONDS":  # whatever the load on this machine
        monkeypatch.setattr(chunks, limit, 60)
    return counts


def test_quick_evaluations_share_calls_and_get_the_same_points(client, name, monkeypatch):
    counts, study = calls_of(monkeypatch), small_study(client, name, budget=60)
    study.optimize(sphere, n_trials=45)
    assert counts == [1] * 20 + [8, 2, 8, 2, 5]
    study.optimize(sphere)
    np.testing.assert_array_equal(points_of(study), in_process(study))


@pytest.mark.parametrize("stops", [{"target": -1}, {"patience": 1000}])
def test_a_study_that_may_end_early_takes_no_trial_ahead(client, name, monkeypatch, stops):
    counts = calls_of(monkeypatch)
    small_study(client, name, budget=40, **stops).optimize(sphere)
    assert max(counts) == 1


def test_no_trial_is_taken_ahead_beside_another_evaluator(client, name, monkeypatch):
    counts, study, calls = calls_of(monkeypatch), small_study(client, name), itertools.count()

    def shared(x):
        if next(calls) % 10 == 0:
            study.tell(study.ask(), [1.0])
        return sphere(x)

    study.optimize(shared, n_trials=60)
    assert max(counts) == 1


def test_after_a_slow_evaluation_the_trials_taken_ahead_go_back(client, name, monkeypatch):
    counts, study, seen = calls_of(monkeypatch), small_study(client, name, budget=60), []

    def slowing(x):
        seen.append(study.status())
        monkeypatch.setattr(chunks, "SLOW_SECONDS", 0 if len(seen) == 23 else 60)
        return sphere(x)

    study.optimize(slowing, n_trials=60)
    assert [(status.evaluations, status.running) for status in seen[22:24]] == [(20, 8), (23, 1)]
    assert [count for count in counts if count > 1] == [8]
    np.testing.assert_array_equal(points_of(study), in_process(study))


def test_a_kill_in_a_chunk_loses_none_of_its_results(client, name):
    study = small_study(client, name, budget=60)
    script = f"""
import itertools, os, evotell
from evotell.evaluation import chunks
chunks.STREAK, chunks.QUICK_SECONDS, chunks.SLOW_SECONDS, calls = 20, 60, 60, itertools.count()
study = evotell.Client({client.address!r}).study({name!r})
study.optimize(lambda x: os._exit(9) if next(calls) == 25 else 1.0)
"""
    with Process(sys.executable, "-c", script) as killed:
        assert killed.popen.wait() == 9
    assert study.status().evaluations == 20
    study.optimize(sphere, n_trials=0)
    assert study.status().evaluations == 25
