"""Run a study file's command for each trial, until the study is finished.

Without --address, the study is kept beside the file, in STUDY.evotell. With the address of an
`evotell serve`, the same command on other machines adds evaluators. Ctrl-C ends the commands under
way and gives their trials back; running it again resumes.
"""

import argparse
import json
from contextlib import suppress
from functools import partial
from pathlib import Path

from evotell.files.study_file import StudyFile
from evotell.runner.evaluator import AttemptFailed, parting_status, run_study
from evotell.runner.settings import Settings
from evotell.status import Status
from evotell.study import Study
from evotell_cli import exits
from evotell_cli.commands.create import add_file_arguments
from evotell_cli.connecting import add_connection_flags, connect
from evotell_cli.flags import add_flag, add_json_flag, number_between
from evotell_cli.run_log import RunLog, command_line, diagnosis, say
from evotell_cli.showing import best_lines, headline, status_data
from evotell_cli.signals import interrupted_once
from evotell_cli.study_dir import StudyDir
from evotell_engine.errors import Error, Unavailable


def configure(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    add = partial(add_flag, parser)
    add("--jobs", "commands at once", default=1, convert=number_between(1, 10_000), metavar="N")
    add("--work-dir", "where attempts run, if not beside the file", convert=Path, metavar="DIR")
    add_json_flag(parser, "the final status")
    add_connection_flags(parser, "an embedded one")


def run(arguments: argparse.Namespace) -> int:
    file = StudyFile.read(arguments.file, arguments.encoding)
    settings, study_dir = Settings.of(file), StudyDir(file.path)
    with (
        interrupted_once(),
        connect(arguments) if arguments.address else study_dir.serving() as client,
    ):
        study = file.create(client)
        if not arguments.address:
            study.release()  # what a killed run still holds
            say(f"dashboard at {client.dashboard_url}")
        return _evaluate(study, settings, arguments.work_dir or study_dir.attempts, arguments)


def _evaluate(study: Study, settings: Settings, folder: Path, arguments: argparse.Namespace) -> int:
    run_log = RunLog()
    try:
        say(headline(study, status := study.status()))
        if status.state == "paused":
            say("waiting for `evotell resume`")
        run_study(study, settings, folder, arguments.jobs, run_log.observe, run_log.has_bar)
    except AttemptFailed as failure:
        say(diagnosis(failure, settings))
        return exits.ERROR
    except Unavailable:
        run_log.rescue(arguments.file, arguments.address)
        raise
    except KeyboardInterrupt:
        _part(study, run_log, arguments)
        return exits.INTERRUPTED
    _summarize(study, study.status(), arguments)
    return exits.OK


def _part(study: Study, run_log: RunLog, arguments: argparse.Namespace) -> None:
    try:
        with suppress(OSError):  # the terminal may have gone
            _summarize(study, parting_status(study), arguments)
    except Error:
        run_log.rescue(arguments.file, arguments.address)
    say(f"Interrupted. To resume: {command_line(arguments.words, arguments.token)}")


def _summarize(study: Study, status: Status, arguments: argparse.Namespace) -> None:
    if arguments.json:
        print(json.dumps(status_data(study, status)), flush=True)
    else:
        print(headline(study, status), *best_lines(status.best), sep="\n", flush=True)
