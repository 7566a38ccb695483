"""Turn wrong results, told or imported, into failures.

The best and the front forget them, and the search starts again from the rest of the history. They
stay charged to the budget; `evotell retry NAME ID` evaluates one again.
"""

import argparse
import json

from evotell_cli.connecting import add_study_arguments, opened_study
from evotell_cli.flags import add_json_flag
from evotell_cli.showing import headline, result_lines
from evotell_cli.terminal import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    parser.add_argument("ids", nargs="+", metavar="ID", help="as `status` or `export` shows it")
    parser.add_argument("--reason", default="a wrong result", help="why, for the history")
    add_json_flag(parser, "the count")


def run(arguments: argparse.Namespace) -> None:
    with opened_study(arguments) as study:
        count = study.withdraw(arguments.ids, arguments.reason)
        if arguments.json:
            print(json.dumps({"withdrawn": count}))
        else:
            print(f"withdrew {counted(count, 'result')}")
            status = study.status()
            print(headline(study, status), *result_lines(study, status), sep="\n")
