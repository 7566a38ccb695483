"""Runs the fuzzers, one after the other and each in a process of its own."""

import argparse
import os
import subprocess
import sys
import tempfile
import time

from fuzz.targets import NAMES, RESTART, ROOT


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of {', '.join(NAMES)}")
    parser.add_argument("--seconds", type=int, default=600, help="for each; 0 replays the finds")
    arguments = parser.parse_args()
    for name in set(arguments.names).difference(NAMES):
        parser.error(f"unknown fuzzer {name!r}; choose from {', '.join(NAMES)}")
    return max([_run(name, arguments.seconds) for name in arguments.names or NAMES])


def _run(name: str, seconds: int) -> int:
    deadline = time.monotonic() + seconds
    while (status := _campaign(name, seconds)) == RESTART:
        seconds = max(0, round(deadline - time.monotonic()))
    return int(status != 0)


def _campaign(name: str, seconds: int) -> int:
    # libFuzzer ends its process without cleaning up, so the folder is removed here.
    with tempfile.TemporaryDirectory(prefix="evotell-fuzz-") as folder:
        command = [sys.executable, "-m", "fuzz.campaign", name, str(seconds), folder]
        environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
        return subprocess.run(command, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    sys.exit(main())
