"""Kill, freeze, cut off and upgrade a running deployment, then check that no promise was broken.

Exits with 1 if one was, and then keeps the evaluators' records, every log and Redis's data.
"""

import argparse
import asyncio
import json
import os
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.faults.deployment import HOSTS
from benchmarks.faults.harness import Report, Round, run, say
from benchmarks.faults.machine import Machine, prepared
from benchmarks.faults.plants import PLANTS, Plant
from benchmarks.faults.schedule import TARGETS
from benchmarks.faults.workload import Workload


def main() -> int:
    arguments, start = _arguments(), time.monotonic()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    # No proxy of the machine's may carry the traffic, and no setting of the user's may change it.
    for name in list(os.environ):
        if name.startswith("EVOTELL_") or name.lower().endswith("_proxy"):
            del os.environ[name]
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with prepared(set(arguments.only), HOSTS) as machine:
        for verb, cause in machine.left_out.items():
            say(f'the "{verb}" faults are left out: {cause}')
        if not machine.verbs:
            return 2
        total = Report()
        for seed in range(arguments.seed, arguments.seed + arguments.rounds):
            report = _round(machine, seed, arguments)
            total.faults.update(report.faults)
            total.figures.update(report.figures)
            total.violations += report.violations
    total.figures["seconds"] = round(time.monotonic() - start)
    whole = vars(total) | {"left_out": machine.left_out}
    print(json.dumps(whole) if arguments.json else _text(total, machine))
    return 1 if total.violations else 0


def _round(machine: Machine, seed: int, given: argparse.Namespace) -> Report:
    folder = Path(tempfile.mkdtemp(prefix=f"evotell-faults-{seed}-", dir=given.keep)).resolve()
    workload = Workload(folder, seed, given.budget, given.long_budget, given.evaluation)
    plant = PLANTS[given.plant] if given.plant else Plant()
    round = Round(given.faults, given.interval, given.patience, given.server, plant)
    report = asyncio.run(run(machine, workload, round))
    say(f"seed {seed}: {report.faults.total()} faults, {len(report.violations)} violations")
    if report.violations or given.keep:
        (folder / "report.json").write_text(json.dumps(vars(report), indent=1))
        say(f"its records and logs are in {folder}")
    else:
        shutil.rmtree(folder)
    return report


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.faults", description=__doc__)
    add = parser.add_argument
    add("--faults", type=int, default=500, help="in each round")
    add("--rounds", type=int, default=2, help="each with a new deployment and the next seed")
    add("--seed", type=int, default=1)
    add("--only", nargs="+", choices=TARGETS, default=TARGETS, help="do only these faults")
    add("--interval", type=float, default=0.5, help="mean seconds from one fault to the next")
    add("--evaluation", type=float, default=0.2, help="mean seconds that one takes")
    add("--budget", type=int, default=100, help="of each study")
    add("--long-budget", type=int, default=1000, help="of each long study")
    add("--patience", type=float, default=240, help="seconds without progress that make a stall")
    add("--server", choices=("valkey", "redis"), default="valkey", help="embedded, or the system's")
    add("--plant", choices=PLANTS, help="break a promise, which the run must notice")
    add("--keep", metavar="DIR", help="keep the records and logs in any case, below this folder")
    add("--json", action="store_true")
    return parser.parse_args()


def _text(report: Report, machine: Machine) -> str:
    rows = [*sorted(report.faults.items()), ("faults", report.faults.total())]
    rows += [*report.figures.items(), ("violations", len(report.violations))]
    left_out = [f"left out: {verb}" for verb in machine.left_out]
    lines = (f"{name:40}{count:>8,}" for name, count in rows)
    return "\n".join([*lines, *left_out, *report.violations])


if __name__ == "__main__":
    sys.exit(main())
