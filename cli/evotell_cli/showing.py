"""A study's status for people and for scripts."""

import argparse
import json
from typing import Any

from evotell.status import Status
from evotell.study import Study
from evotell.trial import Trial
from evotell_cli.terminal import aligned, printable
from evotell_engine.table import Row, as_text, json_number, record

_ENDINGS = {
    "budget": "the budget is used up",
    "target": "the target is met",
    "exhausted": "every point has been tried",
}


def report(study: Study, arguments: argparse.Namespace) -> None:
    """After a command that changed the study."""
    status = study.status()
    print(json.dumps(status_data(study, status)) if arguments.json else headline(study, status))


def status_data(study: Study, status: Status) -> dict[str, Any]:
    counts = ("budget", "evaluations", "failed", "running", "waiting", "imported")
    return {
        "name": study.name,
        "state": status.state,
        "reason": status.reason,
        **{name: getattr(status, name) for name in counts},
        "best": status.best and record(Row.of(status.best), study.definition),
        "algorithm": study.definition.algorithm,
        "seed": study.definition.seed,
        "maximize": study.definition.maximize,
        "synchronous": study.definition.synchronous,
        "created": as_text(status.created),
        "last_result": as_text(status.last_result) or None,
        "adaptation": {name: json_number(value) for name, value in status.adaptation.items()},
    }


def headline(study: Study, status: Status) -> str:
    reason = _ENDINGS.get(status.reason, printable(status.reason))
    counts = {"failed": status.failed, "running": status.running, "imported": status.imported}
    return (
        f"{study.name}: {status.state}{f' ({reason})' * bool(reason)}, "
        f"{status.evaluations:,} of {status.budget:,} evaluations"
        + "".join(f", {count:,} {what}" for what, count in counts.items() if count)
        + ", synchronous" * study.definition.synchronous
    )


def result_lines(study: Study, status: Status, listed: bool = False) -> list[str]:
    """What the study has found so far, to go below its `headline`."""
    return best_lines(status.best)


def best_lines(best: Trial | None) -> list[str]:
    if best is None:
        return ["no result yet"]
    verdict = "" if best.feasible else "; no trial is feasible, and this one comes closest"
    rows = [(name, f"= {printable(as_text(value))}") for name, value in best.params.items()]
    lines = [f"best value {best.value} (trial {best.id}{verdict})"]
    lines += [f"  {line}" for line in aligned(rows, gap=" ")]
    if best.constraints:
        lines.append(f"constraints {' '.join(map(str, best.constraints))}")
    return lines
