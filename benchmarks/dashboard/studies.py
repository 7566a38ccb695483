"""The studies that are measured, and a request as an open page makes it."""

import gzip
import time
import urllib.request
from contextlib import contextmanager

import numpy as np

from evotell import Output

SIZES = {"1k-trials": 1000, "1m-trials": 1_000_000}
SMALL, LARGE = SIZES
BOUNDS = [(-5.0, 5.0)] * 10
OUTPUTS = {"mass": "minimize", "stress": Output(max=1), "tip": Output()}
HEADERS = {"Accept-Encoding": "gzip", "Cache-Control": "max-stale"}
_UNFINISHED = (b"Reading ", b'data-refresh="1"')


def simulate(x):
    """For rows of points. A few of them fail."""
    mass = np.where(x[:, 0] > 4.9, np.nan, (x**2).sum(axis=1))
    return {"mass": mass, "stress": 2 - x[:, 1] - x[:, 2], "tip": x[:, 3] * x[:, 4]}


def fill(client, name, size):
    options = {"population": size // 200 + 20}
    study = client.create_study(
        name, BOUNDS, budget=size, algorithm="shade", options=options, seed=1, outputs=OUTPUTS
    )
    while trials := study.ask(5000):
        study.tell(trials, simulate(np.array([trial.x for trial in trials])))


@contextmanager
def running_study(client):
    """One that has some history, and does not end."""
    name = f"running-{time.time_ns()}"
    study = client.create_study(name, BOUNDS, budget=10**9, algorithm="de", outputs=OUTPUTS)
    try:
        for _ in range(20):
            trials = study.ask(100)
            study.tell(trials, simulate(np.array([trial.x for trial in trials])))
        yield study
    finally:
        study.delete()


def ask_and_tell(study):
    trials = study.ask()
    study.tell(trials, simulate(trials[0].x[None]))


def whole_page(url):
    """Ask for a page until nothing on it is still to come."""
    while True:
        with urllib.request.urlopen(urllib.request.Request(url, headers=HEADERS)) as response:
            body = gzip.decompress(response.read())
        if not any(sign in body.partition(b"<main")[2] for sign in _UNFINISHED):
            return body.decode()
        time.sleep(0.2)
