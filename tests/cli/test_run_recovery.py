"""`evotell run` loses no finished evaluation, and spends no budget on an outage."""

import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from evotell_cli import exits
from tests.support.processes import EVOTELL, Process, Service, environment, eventually

COUNT = 'echo run >>"$STUDY/runs"'
WAIT = f'{COUNT}; until test -e "$STUDY/go"; do sleep 0.05; done'


def runs():
    return len(Path("runs").read_text().split()) if Path("runs").exists() else 0


@pytest.mark.parametrize("trouble", ["outage", "signal", "token"])
def test_a_result_that_the_service_missed_is_told_by_the_next_run(cli, write, tmp_path, trouble):
    (tokens := tmp_path / "tokens").write_text("first")
    with Service("--data-dir", tmp_path / "data", "--token-file", tokens) as service:
        command = ["run", write(f"{WAIT}; echo -2.5e-7"), "--address", service.address]
        patience = 0 if trouble == "outage" else 60
        with Process(*EVOTELL, *command, "--token", "first", "--retry-for", patience) as run:
            eventually(runs)
            service.stop()
            tokens.write_text("second")
            if trouble == "token":
                service.start()
            Path("go").touch()
            if trouble == "signal":
                eventually(lambda: list(Path("study.evotell").rglob("*.results")))
                run.popen.send_signal(signal.SIGTERM)
            codes = {"outage": exits.UNAVAILABLE, "signal": exits.INTERRUPTED, "token": exits.ERROR}
            assert run.popen.wait() == codes[trouble]
            assert "the next run here tells them" in run.log
        if trouble != "token":
            service.start()
        assert cli(*command, "--token", "second", "--json").data["best"]["value"] == -2.5e-7
        assert runs() == 1


@pytest.mark.parametrize("delay", [0, 1.5], ids=["ended", "still running"])
def test_the_commands_of_a_killed_run_are_not_run_again(cli, client, name, service, write, delay):
    file = write(f'{WAIT}; sleep {delay}; echo "$1"; touch "$STUDY/ended"', head="budget = 2")
    with Process(*EVOTELL, "run", file, "--address", service.address, "--jobs", 2) as run:
        eventually(lambda: runs() == 2)
        run.popen.kill()
        run.popen.wait()
        Path("go").touch()
        eventually(lambda: delay or Path("ended").exists())
        assert cli("run", file, "--json").data["evaluations"] == runs() == 2
    assert all(trial.value == trial.params["x"] for trial in client.study(name).trials())


def test_a_long_output_is_read_in_bounded_memory(client, name, service, write):
    script = "echo f = 1.5; yes 'a line of a very talkative solver' | head -c 400000000"
    file = write(script, "result = { pattern = 'f = (\\S+)' }\nkeep = false")
    limited = ["sh", "-c", 'ulimit -d 350000; exec "$@"', "-", *EVOTELL, "run", file]
    variables = environment(EVOTELL_ADDRESS=service.address, OPENBLAS_NUM_THREADS="1")
    subprocess.run(limited, env=variables, check=True)
    assert client.study(name).best().value == 1.5


def test_an_outage_gives_its_trials_back(cli, client, name, write):
    script = f'{COUNT}; test "$(wc -l <"$STUDY/runs")" -le 5 || {{ echo no licence; exit 1; }}'
    done = cli("run", write(f'{script}; echo "$1"', head="budget = 200"))
    status = client.study(name).status()
    assert (done.status, status.evaluations, status.failed) == (exits.ERROR, 5, 0)
    assert "no licence" in done.err
    assert "check 1" in done.err


def test_the_trials_of_a_typo_come_back_with_retry(cli, write):
    assert "evotell retry" in cli("run", write("ecoh 1", head="budget = 8")).err
    file = write('echo "$1"', head="budget = 8")
    assert "8" in cli("retry", file).out
    status = cli("run", file, "--json").data
    assert (status["evaluations"], status["failed"]) == (8, 0)
    assert cli("withdraw", file, status["best"]["id"], "--reason", "a wrong mesh").status == 0
    assert cli("status", file, "--json").data["best"]["id"] != status["best"]["id"]


def test_a_copy_of_the_project_never_reaches_the_original(cli, write, tmp_path, monkeypatch):
    monkeypatch.delenv("EVOTELL_ADDRESS")
    file, copy = write(f"{WAIT}; echo 1"), tmp_path.with_name(f"{tmp_path.name}-copy")
    with Process(*EVOTELL, "run", file) as run:
        eventually(runs)
        subprocess.run(["cp", "-r", tmp_path, copy], check=False)
        assert cli("delete", copy / file.name, "--yes").status == 0
        Path("go").touch()
        assert run.popen.wait() == 0
    assert cli("status", file, "--json").data["evaluations"] == 1
    shutil.rmtree(copy)


def test_several_tells_at_once_need_no_service(cli, write, monkeypatch):
    monkeypatch.delenv("EVOTELL_ADDRESS")
    file = write("echo 1", head='budget = 8\nalgorithm = "de"')
    cli("run", file, "--max-trials", 0)
    ids = [trial["id"] for trial in cli("ask", file, "-n", 8, "--json").data]
    tells = [subprocess.Popen([*EVOTELL, "tell", file, i, "1"], env=environment()) for i in ids]
    assert [tell.wait() for tell in tells] == [0] * 8
    assert cli("status", file, "--json").data["evaluations"] == 8
