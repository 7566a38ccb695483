"""Record what each stored study proposes next, so that a test notices state lost on loading.

A named variant's pin is written once and never again. Those of `auto` are written anew with
`--renew-auto`, after it has been changed on purpose.
"""

import argparse
import json

import numpy as np

import evotell
from evotell_engine.search.search import Search
from tests.faults import jobs
from tests.faults.store_studies import FOLDER, LARGE, STAGES, STUDIES, path_of

PINS = FOLDER.parent / "pins"
# Long enough for several generations, so that what the parts have learnt comes into play.
STAGE_POINTS = 150


def off_centre(x):
    """Lowest away from the centre, and often below the stored values, so that the search moves."""
    return float(np.sum((x[:2] - (1.3, -0.7)) ** 2 * (1, 3))) - 2


def tell(study, trials):
    constraints = [[trial.x[0] - 40] for trial in trials] if study.definition.constraints else None
    return study.tell(trials, [off_centre(trial.x) for trial in trials], constraints=constraints)


def carry_on(study):
    """Tell the trials that were out, then run to the end. Gives the points that were new."""
    before = list(study.trials())
    out = [trial for trial in before if trial.state in ("running", "waiting")]
    assert set(tell(study, out)) == {"recorded"}
    while trials := study.ask(100):
        tell(study, trials)
    return [trial.x.tolist() for trial in study.trials()][len(before) :]


def stage_points(stage):
    search, points = Search.decode(LARGE, (FOLDER / f"auto-{stage}.state").read_bytes()), []
    while len(points) < STAGE_POINTS:
        first, batch = search.count, search.propose()
        search.absorb(range(first, search.count), [off_centre(point) for point in batch])
        points += batch.tolist()
    return points[:STAGE_POINTS]


def _path(name):
    stored = FOLDER if name.removeprefix("auto-") in STAGES else path_of(name).parent
    return PINS / stored.name / f"{name}.json"


def pinned(name):
    return np.array(json.loads(_path(name).read_text()))


def _write(name, points):
    rounded = [[float(f"{number:.10g}") for number in point] for point in points]
    _path(name).parent.mkdir(parents=True, exist_ok=True)
    _path(name).write_text(json.dumps(rounded, separators=(",", ":")) + "\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--renew-auto", action="store_true")
    renew = parser.parse_args().renew_auto

    def wanted(name, algorithm):
        return not _path(name).exists() or (renew and algorithm == "auto")

    with evotell.embedded() as client:
        for name, arguments in STUDIES.items():
            if wanted(name, arguments.get("algorithm", "auto")):
                client.restore(path_of(name))
                _write(name, carry_on(client.study(name)))
        for name in jobs.JOBS:
            if wanted(name, jobs.JOBS[name][0].get("algorithm", "auto")):
                client.restore(path_of(name))
                _write(name, jobs.carry_on(client.study(name), name))
    for stage in STAGES:
        if wanted(f"auto-{stage}", "auto"):
            _write(f"auto-{stage}", stage_points(stage))


if __name__ == "__main__":
    main()
