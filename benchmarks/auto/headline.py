"""The share of BBOB targets beside the peers': in all, by function group, and as a plot."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np

from benchmarks.auto.bbob import FUNCTIONS, GROUPS, INSTANCES, Runs, auto_runs, peer_runs
from benchmarks.auto.bench import Bench
from benchmarks.auto.meter import share
from benchmarks.auto.peers import PEERS
from benchmarks.reproduction.comparisons import table

Cell: TypeAlias = tuple[int, int]  # the dimension, and the budget as a multiple of it
Results: TypeAlias = Mapping[Cell, Mapping[str, Runs]]

CELLS = [(5, 20), (10, 20), *((d, multiple) for multiple in (100, 1000) for d in (5, 10, 20))]


def report(bench: Bench) -> Iterator[str]:
    results = {cell: _run_cell(bench, cell) for cell in CELLS}
    names = "auto", *PEERS
    rows = [[*_labels(cell), *(_figure(results, cell, name) for name in names)] for cell in CELLS]
    yield from table(["D", "Evaluations", "`auto`", *PEERS], rows)
    rows = [[*_labels(c), name, *_duel(results, c, GROUPS[name])] for c in CELLS for name in GROUPS]
    yield from table(["D", "Evaluations", "Functions", "`auto`", "The best other"], rows)
    rows = [[*_labels(cell), *loss] for cell in CELLS for loss in _losses(results, cell)]
    yield from table(["D", "Evaluations", "Function", "Far ahead", "Its score", "`auto`"], rows)
    if bench.plot:
        _plot(results, bench.plot)


def _peer_multiple(peer: str, cell: Cell) -> int | None:
    """The budget of the run that serves this cell, or None where the peer is too slow."""
    dimension, multiple = cell
    if PEERS[peer].plans_by_budget:
        return multiple
    if peer == "Optuna TPE":
        return multiple if multiple <= 100 else None
    if peer == "lq-CMA-ES" and dimension > 5:
        return None if cell == (20, 1000) else max(100, multiple)
    return 1000


def _run_cell(bench: Bench, cell: Cell) -> dict[str, Runs]:
    multiples = {peer: _peer_multiple(peer, cell) for peer in PEERS}
    found = {peer: peer_runs(bench, peer, cell[0], m) for peer, m in multiples.items() if m}
    return {name: runs for name, runs in found.items() if runs} | {"auto": auto_runs(bench, *cell)}


def _shares(results: Results, cell: Cell, functions: range = FUNCTIONS) -> dict[str, float]:
    return {
        name: share((hits for (f, _), hits in runs.items() if f in functions), cell[0] * cell[1])
        for name, runs in results[cell].items()
    }


def _labels(cell: Cell) -> tuple[str, str]:
    return str(cell[0]), f"{cell[0] * cell[1]:,}"


def _figure(results: Results, cell: Cell, name: str) -> str:
    if name not in results[cell]:
        return "not run"
    instances = len(results[cell][name]) // len(FUNCTIONS)
    note = f" ({instances} instances)" if instances < len(INSTANCES) else ""
    return f"{_shares(results, cell)[name]:.3f}{note}"


def _duel(results: Results, cell: Cell, functions: range) -> tuple[str, str]:
    shares = _shares(results, cell, functions)
    return f"{shares.pop('auto'):.2f}", f"{max(shares.values(), default=np.nan):.2f}"


def _losses(results: Results, cell: Cell) -> Iterator[tuple[str, ...]]:
    for function in FUNCTIONS:
        shares = _shares(results, cell, range(function, function + 1))
        best = max(shares, key=shares.__getitem__)
        if shares[best] >= shares["auto"] + 0.1:
            yield f"f{function}", best, f"{shares[best]:.2f}", f"{shares['auto']:.2f}"


def _plot(results: Results, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.9), layout="constrained")
    colours = {name: f"C{index}" for index, name in enumerate(PEERS)} | {"auto": "black"}
    panels = figure.subplots(1, 3, sharey=True)
    for axes, dimension in zip(panels, (5, 10, 20), strict=True):
        longest = {name: cell for cell in CELLS if cell[0] == dimension for name in results[cell]}
        for name, cell in longest.items():
            multiples = np.geomspace(1, cell[1], 100)
            curve = [share(results[cell][name].values(), m * dimension) for m in multiples]
            width = 2.5 if name == "auto" else 1.2
            axes.plot(multiples, curve, label=name, color=colours[name], linewidth=width)
        axes.set(xscale="log", xlim=(1, 1000), title=f"D = {dimension}", xlabel="evaluations / D")
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="share of targets met", ylim=(0, 0.9))
    panels[0].legend(frameon=False)
    figure.savefig(path, dpi=110)
