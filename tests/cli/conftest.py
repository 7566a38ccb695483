import json
from typing import NamedTuple

import pytest

from evotell_cli.main import main


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def data(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(service, capsys, monkeypatch, tmp_path):
    """Runs a command in this process, in an empty folder, against the shared service."""
    monkeypatch.setenv("EVOTELL_ADDRESS", service.address)
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capsys.readouterr()
        try:
            status = main(list(map(str, words)))
        except SystemExit as stop:
            status = stop.code
        return Done(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path, name):
    """Writes study.toml for a shell script, which gets x as its argument."""

    def write(script, run="", head="budget = 1", parameters=""):
        (tmp_path / "sim").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "sim").chmod(0o755)
        (tmp_path / "study.toml").write_text(
            f'name = "{name}"\n{head}\n[parameters]\nx = [-1, 1]\n{parameters}\n[run]\n'
            f'command = ["./sim", "{{x}}"]\nenv = {{ STUDY = "{{study_dir}}" }}\n{run}'
        )
        return tmp_path / "study.toml"

    return write
