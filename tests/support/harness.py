"""Runs one round of the fault harness."""

import json
import subprocess
import sys

from tests.support.released import ROOT

SMALL = "--budget", 20, "--long-budget", 40, "--evaluation", 0.3


def harness(folder, *flags):
    """Its exit status and its report."""
    flags = "--json", "--rounds", 1, "--keep", folder, *flags
    command = [sys.executable, "-m", "benchmarks.faults", *map(str, flags)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)
