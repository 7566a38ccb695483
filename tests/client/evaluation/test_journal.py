"""A finished evaluation reaches the study, whatever happens before it is acknowledged."""

import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import evotell
from tests.support.processes import Service, environment
from tests.support.studies import BOX, small_study, sphere


def test_results_outlast_retry_for_and_are_told_by_the_next_run(tmp_path, name, caplog):
    with Service("--data-dir", tmp_path) as service:
        with evotell.Client(service.address, retry_for=0) as client:
            with pytest.raises(evotell.Unavailable) as raised:
                small_study(client, name, budget=1).optimize(lambda _: service.stop() or -2.5)
            assert [trial.value for trial in raised.value.results] == [-2.5]
        assert "the next run here tells them" in caplog.text
        service.start()
        with evotell.Client(service.address) as client:
            assert client.study(name).optimize(pytest.fail).value == -2.5


def test_a_result_survives_a_kill_before_it_is_told(service, client, name):
    study = small_study(client, name, budget=1)
    script = f"""
import evotell, os, time
from evotell.rpc.transport import Transport

def objective(x):
    time.sleep(1.05)
    Transport.call = Transport.write = lambda *_, **__: os.kill(os.getpid(), 9)
    return -7.0

evotell.Client({service.address!r}).study({name!r}).optimize(objective)
"""
    done = subprocess.run([sys.executable, "-c", script], env=environment(), check=False)
    assert (done.returncode, study.status().evaluations) == (-signal.SIGKILL, 0)
    assert study.optimize(pytest.fail).value == -7


def test_a_folder_that_cannot_be_written_is_named_once(client, name, tmp_path, monkeypatch, caplog):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "file"))
    study = small_study(client, name, budget=5)
    study.optimize(lambda x: time.sleep(0.05) or sphere(x))
    assert study.status().evaluations == 5
    assert caplog.text.count("cannot keep results") == 1


@pytest.mark.parametrize("stop", [KeyboardInterrupt, ZeroDivisionError])
def test_an_exception_in_minimize_carries_the_result_so_far(stop):
    values = []

    def objective(x):
        if len(values) == 39:
            raise stop
        values.append(sphere(x - 1))
        return values[-1]

    with pytest.raises(stop) as raised:
        evotell.minimize(objective, BOX, budget=100, seed=1, algorithm="sajade")
    assert (raised.value.result.nfev, raised.value.result.fun) == (39, np.min(values))
