"""What a command is given is what is recorded, and slips get advice that fits."""

import sys
from pathlib import Path

import pytest

from evotell_cli import exits

TINY = "y = [-1e-4, -1e-5]"


def test_a_program_that_reads_twenty_characters_gets_the_recorded_number(cli, client, name, write):
    Path("deck").write_text("{y}")
    head = 'budget = 20\nalgorithm = "l-shade"\nseed = 1'
    cli("run", write("cut -c1-20 deck", 'templates = ["deck"]', head, TINY))
    assert [t.value == t.params["y"] for t in client.study(name).trials()] == [True] * 20


def test_argparse_reads_a_small_negative_argument(cli, client, name, write):
    Path("model.py").write_text(
        "import argparse; p = argparse.ArgumentParser(); p.add_argument('--shift', type=float)\n"
        "print(p.parse_args().shift)"
    )
    file = write("", parameters="y = [-1e-5, -1e-5]")
    command = f'"{sys.executable}", "{{study_dir}}/model.py", "--shift", "{{y}}"'
    file.write_text(file.read_text().replace('"./sim", "{x}"', command))
    assert cli("run", file, "--json").data["best"]["value"] == -1e-5


def test_pythons_formats_and_the_jobs_number(cli, write):
    Path("deck").write_text("{y:g} {n:d} {y:+e} {job}")
    fixed = 'y = [0.5, 0.5]\nn = { low = 3, high = 3, type = "integer" }'
    script = 'test "$(cat deck) $EVOTELL_JOB" = "0.5 3 +5.000000e-01 0 0" && echo 1'
    file = write(script, 'templates = ["deck"]', parameters=fixed)
    assert cli("run", file, "--json").data["failed"] == 0


@pytest.mark.parametrize(("deck", "status"), [("{y:8.5f}{x:8.5f}", exits.ERROR), ("{y:8.5f}", 0)])
def test_a_field_that_can_overflow(cli, write, deck, status):
    Path("deck").write_text(deck)
    done = cli("run", write("echo 1", 'templates = ["deck"]', parameters="y = [-200, 0]"))
    assert done.status == status
    assert "{y:8.5f}" in done.err


def test_another_exit_status_may_mean_success(cli, write):
    assert cli("run", write("echo 1; exit 1", "success = [0, 1]"), "--json").data["failed"] == 0


@pytest.mark.parametrize(
    ("first_line", "words"), [("#!/bin/sh\r", "CR LF"), ("#!/no/such/shell", "/no/such/shell")]
)
def test_a_script_that_cannot_start(cli, write, first_line, words):
    file = write("")
    Path("sim").write_bytes(f"{first_line}\necho 1\n".encode())
    assert words in cli("run", file).err


@pytest.mark.parametrize(
    ("run", "words"),
    [('copy = ["deck"]', "deck holds {y}, and is only copied"), ("", "not listed")],
)
def test_a_template_that_is_not_one(cli, write, run, words):
    Path("deck").write_text("{y}")
    done = cli("run", write("echo 1", run, parameters=TINY))
    assert words in done.err
    assert "no placeholder uses y" in done.err


def test_a_link_to_nothing_is_named(cli, write):
    Path("case").mkdir()
    Path("case/mesh").symlink_to("gone")
    done = cli("run", write("echo 1", 'copy = ["case"]'))
    assert "mesh" in done.err
    assert "link to nothing" in done.err


def test_a_raised_budget_gets_the_whole_command(cli, write):
    cli("run", write("echo 1"))
    file = write("echo 1", head="budget = 25")
    assert f"evotell extend {file} 25" in cli("run", file).err
