"""Print the tables of docs/benchmarks/auto.md. Needs the `benchmarks` extra; runs are cached."""

import argparse
import importlib

from benchmarks import runs
from benchmarks.auto.bench import Bench

SECTIONS = ("headline", "ablation", "applied", "hardships", "mixed", "parallel", "cec", "cost")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("section", choices=SECTIONS)
    parser.add_argument("--cached", action="store_true", help="start no run of a BBOB peer")
    parser.add_argument("--plot", help="with headline, the image file to write")
    runs.add_arguments(parser)
    arguments = vars(parser.parse_args())
    section = importlib.import_module(f"benchmarks.auto.{arguments.pop('section')}")
    for line in section.report(Bench(**arguments)):
        print(line, flush=True)


if __name__ == "__main__":
    main()
