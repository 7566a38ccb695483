"""Plotly.js, which draws the plots of a page. It comes in Plotly's own Python package."""

import re
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from typing import NamedTuple


class Library(NamedTuple):
    version: str
    # The library adds the style of its maps unless the page has elements with these ids.
    style_ids: list[str]


def chart_library() -> str:
    file = distribution("plotly").locate_file("plotly/package_data/plotly.min.js")
    return Path(str(file)).read_text(encoding="utf-8")


@cache
def library() -> Library:
    ids = re.findall(r'getElementById\("([0-9a-f]{64})"\)', chart_library())
    return Library(distribution("plotly").version, ids)
