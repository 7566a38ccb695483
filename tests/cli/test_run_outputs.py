"""A study file's outputs, from what the command writes to what the user reads."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest

from evotell_cli import exits

TABLE = "printf 'time level\\n0 1\\n1 -8\\n2 4\\n' >table"


@pytest.mark.parametrize(
    ("script", "source", "value"),
    [
        ("echo 'F = 1'; echo 'f: 2.5D0 kg'; echo 'off = 9'", "", 2.5),
        ("echo 'f = 3' >out", "file = 'out'", 3),
        ("echo noise; echo '{\"f\": 4}'", "", 4),
        ("printf 'f = \\033[1m1.5\\033[0m\\n'", "", 1.5),
        *(
            ("printf 's 1\\ns -8\\ns 4\\n'", f"pattern = 's (\\S+)', take = '{take}'", value)
            for take, value in {"first": 1, "last": 4, "min": -8, "max_abs": 8, "mean": -1}.items()
        ),
        (TABLE, "file = 'table', column = 'level', take = 'max'", 4),
        (TABLE, "file = 'table', column = 2, take = 'sum'", -3),
    ],
)
def test_each_source(cli, write, script, source, value):
    file = write(script, f"[outputs]\nf = {{ goal = 'minimize'{', ' * bool(source)}{source} }}")
    assert cli("run", file, "--json").data["best"]["outputs"] == {"f": value}


FIT = """[outputs.level]
file = "table"
column = 2
against = 1
fit = { file = "measured.csv", column = "L", against = "t" }
"""


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        ("0 0\\n0.999999999999999889 2", [1, 2]),
        ("1 2\\n0 0", [1, 2]),
        ("0 0\\n0.25 0\\n0.25 3\\n1 3", [3, 3]),
        ("0 0\\n0.9 2", "cover"),
        ("0 0\\n2 2\\n1 2", "back"),
    ],
)
def test_a_curve_is_interpolated_to_the_observations(cli, client, name, write, rows, outcome):
    Path("measured.csv").write_text("t;L\n0,5;1,5\n0,7;\n1;2\n")
    cli("run", write(f"printf '{rows}\\n' >table", FIT))
    (trial,) = client.study(name).trials()
    if isinstance(outcome, str):
        assert outcome in trial.reason
    else:
        np.testing.assert_allclose(trial.outputs["level"][[0, 2]], outcome)
        assert trial.value == pytest.approx((outcome[0] - 1.5) ** 2 + (outcome[1] - 2) ** 2)


DESIGN = """[outputs]
load = { min = 0.5 }
mass = { formula = "2 * load", goal = "minimize" }
"""


def test_try_shows_each_output_and_where_it_was_found(cli, client, name, write):
    done = cli("try", write('echo banner; echo "load = $1"', DESIGN), "x=0.25")
    assert "line 2: 'load = 0.25'" in done.out
    assert "BROKEN" in done.out
    assert len(list(Path("study.evotell/attempts").iterdir())) == 1
    assert name not in [study.name for study in client.studies()]
    failed = cli("try", write("echo nothing", DESIGN))
    assert failed.status == exits.ERROR
    assert "load = NUMBER" in failed.err


def test_a_run_ends_with_the_limits_that_bind_and_keeps_the_best_folder(cli, write):
    file = write('echo "load = $1"', DESIGN, "budget = 12\nseed = 1")
    assert "5 of 12" in cli("run", file, "--max-trials", 5).out
    assert "binds" in cli("run", file).out
    best = cli("status", file, "--json").data["best"]
    assert best["outputs"] == pytest.approx({"load": 0.5, "mass": 1}, rel=1e-3)
    assert [folder.name for folder in Path("study.evotell/attempts").glob("[0-9]*")] == [best["id"]]


def test_outputs_are_told_exported_and_imported(cli, client, name, write):
    cli("create", file := write("", f"{DESIGN}modes = {{ size = 2 }}", "budget = 5"))
    (trial,) = cli("ask", name, "--json").data
    assert cli("tell", name, trial["id"], "load=0.75", "modes=1,2").out == "recorded\n"
    cli("export", name, "-o", "trials.csv")
    cli("delete", name, "--yes")
    assert cli("import", file, "trials.csv").status == 0
    expected = {"load": 0.75, "mass": 1.5, "modes": [1, 2]}
    np.testing.assert_equal(client.study(name).best().outputs, expected)
    Path("wide.csv").write_text("x,load\n0.5,0.6\n7,0.5\n")
    assert "line 3" in cli("import", name, "wide.csv").err
    assert cli("import", name, "wide.csv", "--skip-outside").status == 0
    assert client.study(name).best().value == 1.2


def test_a_front_is_printed_exported_and_its_folders_kept(cli, client, name, write):
    outputs = "[outputs]\na = 'minimize'\nb = { formula = '-abs(x - 0.5)', goal = 'maximize' }"
    done = cli("run", write('echo "a = $1"', outputs, "budget = 15\nseed = 1"))
    ids = {trial.id for trial in client.study(name).front()}
    assert 3 < len(ids) < 15
    assert all(each in done.out for each in ids)
    exported = csv.DictReader(io.StringIO(cli("export", name, "--front").out))
    assert {row["id"] for row in exported} == ids
    assert {folder.name for folder in Path("study.evotell/attempts").glob("[0-9]*")} == ids


def test_the_source_may_change_between_runs_and_the_limit_may_not(cli, write):
    assert cli("run", write('echo "load = 1"', DESIGN)).status == 0
    assert cli("run", write("", DESIGN.replace("min = 0.5", "min = 0.5, file = 'f'"))).status == 0
    assert "load" in cli("run", write("", DESIGN.replace("0.5", "0.6"))).err
