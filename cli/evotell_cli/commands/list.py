"""List a service's studies."""

import argparse
import json
from contextlib import suppress

from evotell.status import Status
from evotell_cli.connecting import add_connection_flags, connect
from evotell_cli.flags import add_json_flag
from evotell_cli.showing import status_data
from evotell_cli.terminal import aligned
from evotell_engine.errors import NotFound

_TITLES = ("NAME", "STATE", "EVALUATIONS", "BUDGET", "FAILED", "RUNNING", "BEST")


def configure(parser: argparse.ArgumentParser) -> None:
    add_json_flag(parser, "each one's status")
    add_connection_flags(parser)


def run(arguments: argparse.Namespace) -> None:
    found = []
    with connect(arguments) as client:
        for study in client.studies():
            with suppress(NotFound):  # deleted meanwhile
                found.append((study, study.status()))
    if arguments.json:
        print(json.dumps([status_data(*pair) for pair in found]))
    else:
        rows = [(study.name, *_cells(status)) for study, status in found]
        print(*aligned([_TITLES, *rows]), sep="\n")


def _cells(status: Status) -> tuple[str, ...]:
    counts = status.evaluations, status.budget, status.failed, status.running
    best = status.best and f"{status.best.value:.6g}" + " (infeasible)" * (not status.best.feasible)
    return status.state, *map(str, counts), best or "-"
