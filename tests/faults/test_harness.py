"""Short runs of the fault harness, and that its audit can fail in each of its ways."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

from benchmarks.faults.audit import Audit
from benchmarks.faults.faults import KINDS
from tests.support.studies import small_study, sphere


def harness(request, *flags):
    flags = "--json", "--keep", request.getfixturevalue("tmp_path"), *flags
    command = [sys.executable, "-m", "benchmarks.faults", *map(str, flags)]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=request.config.rootpath, check=False
    )
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)


def test_two_faults_of_every_kind_break_no_promise(request):
    flags = "--faults", 2 * len(KINDS), "--seed", 2, "--budget", 30, "--interval", 0.25
    status, report = harness(request, *flags)
    assert (status, report["violations"]) == (0, [])
    assert list(report["faults"].values()) == [2] * len(KINDS)
    assert report["figures"]["acknowledgements checked"] > 0


def test_the_harness_notices_a_redis_that_loses_acknowledged_writes(request):
    flags = "--faults", 0, "--budget", 20, "--evaluation", 0.1, "--plant", "lost-writes"
    status, report = harness(request, *flags)
    assert status == 1
    assert any(": lost: " in text or ": doubled: " in text for text in report["violations"])


@pytest.fixture
def audit(client, name):
    study, records = small_study(client, name, budget=10), []
    for trial in study.ask(10):
        record = {"id": trial.id, "attempt": 1, "x": trial.x.tolist(), "value": sphere(trial.x)}
        events = "asked", "evaluated", *study.tell(trial, record["value"])
        records += [{**record, "event": event, "evaluator": 0, "time": 2} for event in events]
    history = list(study.trials())
    return Audit(study.status(), history, records, [trial.x.tolist() for trial in history])


def with_record(audit, like, **changes):
    record = next(record for record in audit.records if record["event"] == like)
    return replace(audit, records=[*audit.records, record | changes])


def with_status(audit, **changes):
    return replace(audit, status=replace(audit.status, **changes))


def test_the_audit_notices_each_broken_promise(audit):
    worst = max(audit.history, key=lambda trial: trial.value)
    unevaluated = [record for record in audit.records if record["event"] != "evaluated"]
    broken = {
        "unfinished": with_status(audit, state="active"),
        "11 trials are counted": with_status(audit, evaluations=11),
        "9 trials are in the history": replace(audit, history=audit.history[1:]),
        "11 trials were handed out": with_record(audit, "asked", id="another"),
        "1 failures are counted": with_status(audit, failed=1),
        "-1.0 was acknowledged": with_record(audit, "recorded", value=-1.0),
        "the best is": with_status(audit, best=worst),
        "recorded 2 times": with_record(audit, "recorded"),
        "handed out 2 times": with_record(audit, "asked"),
        "told twice": with_record(audit, "recorded", event="duplicate"),
        "was handed out as": with_record(audit, "asked", attempt=2, x=[0, 0, 0]),
        "nobody evaluated": replace(audit, records=unevaluated),
        "thrown away": with_record(audit, "asked", event="unacknowledged", time=1),
        "diverged": replace(audit, undisturbed=audit.undisturbed[::-1]),
    }
    assert audit.violations() == []
    for words, case in broken.items():
        assert any(words in violation for violation in case.violations()), words
