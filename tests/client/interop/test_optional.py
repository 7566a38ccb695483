import subprocess
import sys

import evotell

PROGRAM = """
import sys
sys.modules.update(dict.fromkeys(["optuna", "scipy", "moocore"]))
from evotell import *
import evotell, inspect
inspect.getmembers(evotell)
for name in "OptunaSampler", "differential_evolution":
    try:
        getattr(evotell, name)
    except ModuleNotFoundError as error:
        print(error)
"""


def test_the_package_works_without_scipy_and_optuna():
    ended = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert ended.stdout.splitlines() == [
        "evotell.OptunaSampler needs the package optuna: pip install optuna",
        "evotell.differential_evolution needs the package scipy: pip install scipy",
    ], ended.stderr


def test_with_them_both_names_are_listed():
    assert {"OptunaSampler", "differential_evolution"} <= set(dir(evotell))
