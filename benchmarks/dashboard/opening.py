"""How long a study's page takes to show in Chromium."""

import time
from collections import defaultdict
from statistics import median

from benchmarks.dashboard.studies import SIZES, whole_page
from tests.service.dashboard.chromium import chromium

# Notes when the first plot is drawn. The browser's clock starts with the navigation.
WATCH = """new MutationObserver(() => {
  if (document.querySelector("#progress .point")) window.plotted ??= performance.now();
}).observe(document, {childList: true, subtree: true})"""
TIMES = """() => ({
  "answer": performance.getEntriesByType("navigation")[0].responseEnd,
  "numbers and tables": performance.getEntriesByName("first-contentful-paint")[0].startTime,
  "first plot": window.plotted,
})"""


def opening(service, _, arguments):
    times, urls = defaultdict(list), {name: f"{service.url}/studies/{name}" for name in SIZES}
    for name, url in urls.items():
        start = time.monotonic()
        whole_page(url)
        times["once for all viewers", "models", name].append(1000 * (time.monotonic() - start))
    with chromium(arguments.chromium) as browser:
        for _ in range(arguments.rounds):
            for name, url in urls.items():
                with browser.new_context() as context:  # with an empty cache
                    page = context.new_page()
                    page.add_init_script(WATCH)
                    for visit in "first visit", "later visit":
                        for event, took in open_page(page, url).items():
                            times[visit, event, name].append(took)
    print("| Opening, median ms | 1,000 trials | 1,000,000 trials |\n|---|---|---|")
    for visit, event in dict.fromkeys(key[:2] for key in times):
        small, large = (median(times[visit, event, name]) for name in SIZES)
        print(f"| {visit}: {event} | {small:.0f} | {large:.0f} |")


def open_page(page, url):
    page.goto("about:blank")
    time.sleep(1.1)  # so that the service makes the page afresh
    page.goto(url)
    page.wait_for_function("() => window.plotted", polling=200)
    return page.evaluate(TIMES)
