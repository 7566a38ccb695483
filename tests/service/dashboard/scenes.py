"""Studies to look at, and ways to read a page."""

import math
import urllib.request
from urllib.parse import quote

from playwright.sync_api import expect

from evotell import Categorical, Integer, Real

expect.set_options(timeout=60_000)

WING = {
    "span": (8, 14),
    "rate": Real(1e-6, 1e-1, log=True),
    "ribs": Integer(4, 20),
    "alloy": Categorical(["2024", "7075"]),
}


def drag(params):
    shape = (params["span"] - 12) ** 2 + (math.log10(params["rate"]) + 3) ** 2
    return shape + abs(params["ribs"] - 9) + (params["alloy"] == "2024")


def wing(client, name):
    options = {"population": 30}
    study = client.create_study(name, WING, budget=600, algorithm="sajade", options=options, seed=1)
    while trials := study.ask(30):
        for trial in trials:
            if trial.params["span"] < 8.6:
                study.fail(trial, f"no lift at a span of {trial.params['span']}")
        sound = [trial for trial in trials if trial.params["span"] >= 8.6]
        study.tell(sound, [drag(trial.params) for trial in sound])
    return study


def url_of(service, name):
    return f"{service.url}/studies/{quote(name, safe='')}"


def fetch(url, data=None, context=None, **headers):
    """The response, whatever its status. Redirects are not followed."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.HTTPHandler())
    opener.add_handler(urllib.request.HTTPSHandler(context=context))
    names = {name.replace("_", "-"): value for name, value in headers.items()}
    with opener.open(urllib.request.Request(url, data, names), timeout=60) as response:
        response.text = response.read().decode()
    return response


def drawn(plot):
    """What Chart.js shows in this element, once it is in view."""
    plot.scroll_into_view_if_needed()
    return plot.locator("canvas").evaluate(
        """(canvas) => {
          const { data, scales } = Chart.getChart(canvas);
          const { width, height } = canvas;
          const pixels = new Uint32Array(canvas.getContext("2d").getImageData(0, 0, width, height).data.buffer);
          return {
            series: data.datasets.map(({ label, kind, data }) => ({ label, kind, points: data.map((p) => p.exact) })),
            ticks: { x: scales.x.ticks.map((t) => t.label), y: scales.y.ticks.map((t) => t.label) },
            width: scales.x.max - scales.x.min,
            ink: pixels.filter(Boolean).length / pixels.length,
          };
        }"""  # noqa: E501
    )


def points(chart, kind):
    return [point for item in chart["series"] if item["kind"] == kind for point in item["points"]]


def drag_box(page, plot, start, end):
    """Drag between two places, given as shares of the plot's width and height."""
    box = plot.bounding_box()
    start, end = [
        (box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end)
    ]
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end)
    page.mouse.up()
