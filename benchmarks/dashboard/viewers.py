"""What viewers cost one evaluator that asks and tells as fast as it can.

Turns with and without them alternate, and each ratio is taken within its pair of turns.
"""

import threading
import time
import urllib.request
from contextlib import contextmanager

import numpy as np
import psutil

from benchmarks.dashboard.studies import (
    HEADERS,
    LARGE,
    SMALL,
    ask_and_tell,
    running_study,
    whole_page,
)

TURN_SECONDS, REFRESH_SECONDS = 9, 2
# Each is watched in two studies: the evaluator's own, and the one of a million trials.
PAGES = [
    "",
    "?output=stress&x=x1&y=x2",
    "?scale=linear",
    "/trials",
    "/trials?sort=mass&state=feasible",
    "/trials?sort=-x3",
    "/trials?where=x5>0&sort=tip",
    "/trials?state=failed",
    "/trials/1000",
]
HEADING = "| Beside | Trials a second | Ratio, median | Ratio, range | Service CPU a trial, ms |"


def viewers(service, client, arguments):
    """No two of the twenty look at the same page, so none shares another's."""
    with running_study(client) as study:
        studies = [f"{service.url}/studies/{name}" for name in (study.name, LARGE)]
        urls = [url + page for url in studies for page in PAGES]
        urls += [f"{service.url}/", f"{service.url}/studies/{SMALL}"]
        arriving = take_turns(service, study, urls, 1)
        for url in urls:
            whole_page(url)
        watching = take_turns(service, study, urls, arguments.rounds)
    report({f"{len(urls)} viewers": watching, "the same, as they all arrive at once": arriving})


def download(service, client, arguments):
    with running_study(client) as study:
        urls = [f"{service.url}/studies/{LARGE}/trials.csv"]
        report({"a download of the million": take_turns(service, study, urls, arguments.rounds)})


def take_turns(service, study, urls, rounds):
    """(rounds, without and with the viewers, rate and CPU)."""
    process, turns = psutil.Process(service.popen.pid), []
    for _ in range(rounds):
        alone = turn(study, process)
        with visited(urls):
            turns.append([alone, turn(study, process)])
    return np.array(turns)


def report(loads):
    print(f"{HEADING}\n|---|---|---|---|---|")
    alone = next(iter(loads.values()))[:, 0]
    # Each turn without viewers over the one before shows how noisy the machine is.
    rows = {"nobody": (alone, alone[1:, 0] / alone[:-1, 0] if len(alone) > 1 else [1])}
    rows |= {
        label: (turns[:, 1], turns[:, 1, 0] / turns[:, 0, 0]) for label, turns in loads.items()
    }
    for label, (turns, ratios) in rows.items():
        (rate, cpu), spread = np.median(turns, axis=0), f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"| {label} | {rate:.0f} | {np.median(ratios):.2f} | {spread} | {cpu:.2f} |")


def turn(study, process):
    start, cpu, count = time.monotonic(), sum(process.cpu_times()[:2]), 0
    while (took := time.monotonic() - start) < TURN_SECONDS:
        ask_and_tell(study)
        count += 1
    return count / took, 1000 * (sum(process.cpu_times()[:2]) - cpu) / count


@contextmanager
def visited(urls):
    """Fetch each address as an open page does. A browser would take the cores being measured."""
    stop = threading.Event()

    def visit(url, pause):
        request = urllib.request.Request(url, headers=HEADERS)
        while not stop.wait(pause):
            with urllib.request.urlopen(request) as response:
                while response.read(2**16) and not stop.is_set():
                    pass
            pause = REFRESH_SECONDS

    pauses = np.linspace(0, REFRESH_SECONDS, len(urls), endpoint=False)
    threads = [threading.Thread(target=visit, args=pair) for pair in zip(urls, pauses, strict=True)]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        for thread in threads:
            thread.join()
