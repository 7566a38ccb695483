"""Short runs of the fault harness, and that its audit can fail in each of its ways.

tests/site/test_faults.py has the faults that need root, and the other plants.
"""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.faults.audit import Audit
from benchmarks.faults.machine import prepared
from benchmarks.faults.records import token
from benchmarks.faults.schedule import kinds
from benchmarks.faults.workload import LANES, Workload
from tests.support.harness import SMALL, harness
from tests.support.studies import small_study, sphere


def test_a_kill_freeze_and_cut_of_every_kind_break_no_promise(tmp_path):
    verbs = "kill", "freeze", "cut"
    flags = "--only", *verbs, "--faults", len(kinds(verbs)), "--seed", 2, "--interval", 0.25
    status, report = harness(tmp_path, *SMALL, *flags)
    assert (status, report["violations"]) == (0, [])
    assert list(report["faults"].values()) == [1] * len(kinds(verbs))
    for figure in "acknowledgements over HTTP", "withdrawals checked", "fronts checked":
        assert report["figures"][figure] > 0


def test_the_harness_notices_a_redis_that_loses_acknowledged_writes(tmp_path):
    flags = "--only", "kill", "--faults", 0, "--plant", "lost-writes"
    status, report = harness(tmp_path, *SMALL, *flags)
    assert status == 1
    assert any(": lost: " in text or ": doubled: " in text for text in report["violations"])


def test_the_harness_says_why_it_leaves_faults_out(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with prepared(["kill", "partition", "fill"], hosts=1) as machine:
        assert machine.verbs == ["kill"]
        assert "the program nft" in machine.left_out["partition"]
        assert "the program mount" in machine.left_out["fill"]


@pytest.fixture
def audit(client, name):
    study, records = small_study(client, name, budget=10), []
    for trial in study.ask(10):
        record = {"id": trial.id, "attempt": 1, "x": trial.x.tolist(), "result": sphere(trial.x)}
        events = "asked", "evaluated", *study.tell(trial, record["result"])
        records += [
            {**record, "event": event, "evaluator": 0, "time": time}
            for time, event in enumerate(events, 1)
        ]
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
        "-1.0 was acknowledged": with_record(audit, "recorded", result=-1.0),
        "the best is": with_status(audit, best=worst),
        "recorded 2 times": with_record(audit, "recorded"),
        "handed out 2 times": with_record(audit, "asked"),
        "told twice": with_record(audit, "recorded", event="duplicate"),
        "was handed out as": with_record(audit, "asked", attempt=2, x=[0, 0, 0]),
        "nobody evaluated": replace(audit, records=unevaluated),
        "thrown away": with_record(audit, "asked", event="unacknowledged", time=1),
        "not withdrawn": with_record(audit, "recorded", event="withdrawn", count=1),
        "not retried": with_record(audit, "recorded", event="retried", count=1),
        "0 trials were retried": with_record(audit, "recorded", event="retried", count=0),
        "stray failure": replace(audit, history=[replace(worst, state="failed")]),
        "diverged": replace(audit, undisturbed=audit.undisturbed[::-1]),
    }
    assert audit.violations() == []
    for words, case in broken.items():
        assert any(words in violation for violation in case.violations()), words


def test_a_killed_evaluator_owes_no_result_for_a_trial_that_another_has_finished(audit):
    """The history has only the later time at which the trial was finished again after a retry."""
    killed = with_record(audit, "asked", event="unacknowledged", evaluator=1, time=1)
    assert with_record(killed, "evaluated", evaluator=1, time=4).violations() == []
    assert "thrown away" in with_record(killed, "evaluated", evaluator=1, time=2).violations()[0]


def test_the_audit_notices_a_wrong_vector_and_a_wrong_front(client, name, tmp_path):
    (lane,) = (lane for lane in LANES if lane.name == "front")
    plan = Workload(tmp_path, 2, 10, 10, 0).plan(lane, 0)
    study, records = client.create_study(name, **plan.arguments), []
    for trial in study.ask(10):
        result = lane.problem.evaluate(trial.x, 0)
        record = {"id": trial.id, "x": trial.x.tolist(), "result": token(result), "time": 1}
        records += [record | {"event": e} for e in ("evaluated", *study.tell(trial, result))]
    history, front = list(study.trials()), study.front()
    audit = Audit(study.status(), history, records, None, [front])
    changed = replace(history[0], outputs=history[0].outputs | {"shape": np.zeros(4)})
    withdrawn = with_record(audit, "recorded", event="withdrawn", count=1)
    read = {"event": "front", "since": 2, "results": [records[0]["result"]]}
    broken = {
        "was acknowledged": replace(audit, history=[changed, *history[1:]]),
        "wrong front": replace(audit, fronts=[front, front[1:]]),
        "stale front": with_record(withdrawn, "recorded", **read),
    }
    assert audit.violations() == []
    for words, case in broken.items():
        assert any(words in violation for violation in case.violations()), words
