"""How long the table takes at a million trials, and how long it keeps an evaluator waiting."""

import html
import re
import threading
import time
from contextlib import contextmanager
from urllib.parse import urlencode

import psutil

from benchmarks.dashboard.studies import LARGE, ask_and_tell, running_study, whole_page

QUERIES = {
    "newest first": {},
    "by an output": {"sort": "mass"},
    "by a parameter, largest first": {"sort": "-x3"},
    "failed trials": {"state": "failed"},
    "feasible, with two conditions, by a ratio": {
        "state": "feasible",
        "where": "x5 > 0 and tip < 0.1",
        "sort": "stress / mass",
    },
}


def sorting(service, client, _):
    table, process = f"{service.url}/studies/{LARGE}/trials", psutil.Process(service.popen.pid)
    whole_page(f"{table}?sort=number")  # compiles the templates
    with running_study(client) as study:
        with slowest_call(study) as alone:
            time.sleep(3)
        memory = process.memory_info().rss
        print("| Table | Matching | First page, s | Next page, s | Slowest Ask and Tell, ms |")
        print("|---|---|---|---|---|")
        for label, query in QUERIES.items():
            with slowest_call(study) as slowest:
                first, page = timed(f"{table}?{urlencode(query)}")
                link = re.search(r'href="([^"]*)" data-view>Next', page)[1]
                second, _ = timed(table + html.unescape(link))
            matching = re.search(r"of ([\d,]+) trials", page)[1]
            print(
                f"| {label} | {matching} | {first:.2f} | {second:.2f} | {1000 * max(slowest):.0f} |"
            )
    print(f"\nWithout a table, the slowest Ask and Tell took {1000 * max(alone):.0f} ms.")
    print(f"The service grew by {(process.memory_info().rss - memory) / 2**20:.0f} MiB.")


def timed(url):
    start = time.monotonic()
    page = whole_page(url)
    return time.monotonic() - start, page


@contextmanager
def slowest_call(study):
    """Gives a list of the times of ten evaluations a second, too few to make the service busy."""
    times, stop = [], threading.Event()

    def evaluate():
        while not (times and stop.wait(0.1)):
            start = time.monotonic()
            ask_and_tell(study)
            times.append(time.monotonic() - start)

    (thread := threading.Thread(target=evaluate)).start()
    try:
        yield times
    finally:
        stop.set()
        thread.join()
