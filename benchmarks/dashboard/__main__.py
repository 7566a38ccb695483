"""How long the dashboard takes to open and to sort, and what its viewers cost Ask and Tell.

A study of a million trials is measured beside one of a thousand. Filling it takes a few minutes,
and is done once for each data folder.
"""

import argparse
import os
import shutil
from pathlib import Path

import evotell
from benchmarks.dashboard.opening import opening
from benchmarks.dashboard.sorting import sorting
from benchmarks.dashboard.studies import SIZES, fill
from benchmarks.dashboard.viewers import download, viewers
from tests.support.processes import Service

PARTS = {"opening": opening, "sorting": sorting, "viewers": viewers, "download": download}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-dir", default=Path(__file__).parents[1] / ".cache" / "dashboard")
    parser.add_argument("--chromium", default=shutil.which("chromium"))
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--only", choices=PARTS)
    arguments = parser.parse_args()
    for part in [arguments.only] if arguments.only else PARTS:
        # A service for each part, so that none profits from what another has read.
        service = Service("--data-dir", arguments.data_dir, "--fsync", "everysec")
        with service, evotell.Client(service.address) as client:
            for name, size in SIZES.items():
                fill(client, name, size)
            print(f"\n{part}: load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores\n")
            PARTS[part](service, client, arguments)


if __name__ == "__main__":
    main()
