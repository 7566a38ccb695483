"""List the algorithms, or show one with its options."""

import argparse
import json
import textwrap
from dataclasses import asdict

from evotell_engine import registry
from evotell_engine.registry import AlgorithmInfo


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the algorithm to show")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: argparse.Namespace) -> None:
    algorithms = registry.algorithms()
    if arguments.name:
        registry.get(arguments.name)  # suggests the nearest name
        algorithms = {arguments.name: algorithms[arguments.name]}
    if arguments.json:
        print(json.dumps({name: asdict(info) for name, info in algorithms.items()}, indent=2))
    elif arguments.name:
        _show(arguments.name, algorithms[arguments.name])
    else:
        width = max(map(len, algorithms))
        for name, info in algorithms.items():
            print(f"{name:{width}}  {_summary(name, info)}")


def _summary(name: str, info: AlgorithmInfo) -> str:
    marks = {
        "default": name == registry.DEFAULT,
        "reconstruction": info.reconstruction and "reconstruct" not in info.description.lower(),
        "synchronous only": info.synchronous_only,
    }
    return info.description + "".join(f" [{mark}]" for mark, holds in marks.items() if holds)


def _show(name: str, info: AlgorithmInfo) -> None:
    print(textwrap.fill(f"{name}: {_summary(name, info)}", 100), info.paper, sep="\n")
    for option, about in info.options.items():
        print(f"\n  {option} = {about.default}")
        print(textwrap.indent(textwrap.fill(f"{about.help} ({about.accepts})", 94), " " * 6))
