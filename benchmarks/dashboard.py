"""How long the dashboard takes to open, and what its viewers cost Ask and Tell.

A study of a million trials is measured beside one of a thousand. Filling it takes a few minutes,
and is done once for each data folder.
"""

import argparse
import os
import shutil
import threading
import time
import urllib.request
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
import psutil

import evotell
from tests.service.dashboard.chromium import chromium
from tests.support.processes import Service

SIZES = {"thousand": 1000, "million": 1_000_000}
BOUNDS = [(-5.0, 5.0)] * 10
VIEWERS, REFRESH_SECONDS = 20, 2
HEADERS = {"Accept-Encoding": "gzip", "Cache-Control": "max-stale"}  # as an open page sends
# Notes when the first plot is drawn. The browser's clock starts with the navigation.
WATCH = """new MutationObserver(() => {
  if (document.querySelector("#progress canvas")) window.plotted ??= performance.now();
}).observe(document, {childList: true, subtree: true})"""
TIMES = """() => ({
  "answer": performance.getEntriesByType("navigation")[0].responseEnd,
  "numbers and tables": performance.getEntriesByName("first-contentful-paint")[0].startTime,
  "first plot": window.plotted,
})"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-dir", default=Path(__file__).parent / ".cache" / "dashboard")
    parser.add_argument("--chromium", default=shutil.which("chromium"))
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--only", choices=("opening", "viewers"))
    arguments = parser.parse_args()
    service = Service("--data-dir", arguments.data_dir, "--fsync", "everysec")
    with service, evotell.Client(service.address) as client:
        for name, size in SIZES.items():
            fill(client, name, size)
        print(f"load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
        if arguments.only != "viewers":
            opening(service, arguments.chromium, arguments.rounds)
        if arguments.only != "opening":
            viewers(service, client, arguments.rounds)


def fill(client, name, size):
    options = {"population": size // 200 + 20}
    study = client.create_study(
        name, BOUNDS, budget=size, algorithm="shade", options=options, seed=1
    )
    while trials := study.ask(5000):
        study.tell(trials, (np.array([trial.x for trial in trials]) ** 2).sum(axis=1))


def opening(service, executable, rounds):
    times = defaultdict(list)
    with chromium(executable) as browser:
        for _ in range(rounds):
            for name in SIZES:
                with browser.new_context() as context:  # with an empty cache
                    page = context.new_page()
                    page.add_init_script(WATCH)
                    for visit in "first visit", "later visit":
                        for event, took in open_page(page, f"{service.url}/studies/{name}").items():
                            times[visit, event, name].append(took)
    print("\n| Opening, median ms | 1,000 trials | 1,000,000 trials | Ratio |\n|---|---|---|---|")
    for visit, event in dict.fromkeys(key[:2] for key in times):
        small, large = (median(times[visit, event, name]) for name in SIZES)
        print(f"| {visit}: {event} | {small:.0f} | {large:.0f} | {large / small:.2f} |")


def open_page(page, url):
    page.goto("about:blank")
    time.sleep(1.1)  # so that the service makes the page afresh
    page.goto(url)
    page.wait_for_function("() => window.plotted", polling=200)
    return page.evaluate(TIMES)


def viewers(service, client, rounds):
    """Ask and Tell one trial at a time, on a study that half of the viewers watch."""
    study = client.create_study(f"busy-{time.time_ns()}", BOUNDS, budget=10**9, algorithm="de")
    pages = [f"{service.url}/studies/{name}" for name in (study.name, "million")]
    loads = {
        "nobody": [],
        f"{VIEWERS} viewers": pages * (VIEWERS // 2),
        "a download of the million": [f"{pages[1]}/trials.csv"],
    }
    results = defaultdict(list)
    for _ in range(rounds):
        for label, urls in loads.items():
            with visited(urls):
                results[label].append(ask_and_tell(study, psutil.Process(service.popen.pid)))
    study.delete()
    print("\n| Beside | Trials a second | Ratio | Service CPU for each, ms |\n|---|---|---|---|")
    alone = np.array(results["nobody"])
    for label, rows in results.items():
        (rate, cpu), ratio = np.median(rows, axis=0), np.median(rows / alone, axis=0)[0]
        print(f"| {label} | {rate:.0f} | {ratio:.2f} | {cpu:.2f} |")


def ask_and_tell(study, process, seconds=6):
    start, cpu, count = time.monotonic(), sum(process.cpu_times()[:2]), 0
    while (took := time.monotonic() - start) < seconds:
        (trial,) = study.ask()
        study.tell(trial, np.sin(trial.x * 1e4).sum())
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


if __name__ == "__main__":
    main()
