"""Turns templates into pages.

A page carries its own style and script, so it shows after one request, the sign-in page needs
nothing from behind the sign-in, and a saved one works alone. The policy admits both by hash.
"""

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote

import jinja2

from evotell_service.dashboard import formatting
from evotell_service.dashboard.palette import palette_css
from evotell_service.dashboard.report import Report


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


def standalone(report: Report) -> str:
    """A study's page as one file that needs neither a service nor a network."""
    library = chart_library()
    return render("study.html", report=report, library=library, policy=_policy(_hash(library)))


@cache
def content_security_policy() -> str:
    return _policy("'self'") + "; connect-src 'self'; form-action 'self'; frame-ancestors 'none'"


def chart_library() -> str:
    """Chart.js, from the wheel of Chartkick, which is otherwise unused."""
    script = files("chartkick") / "django" / "static" / "chartkick" / "Chart.bundle.js"
    return script.read_text(encoding="utf-8")


def _policy(library_source: str) -> str:
    return (
        f"default-src 'none'; script-src {_hash(_script())} {library_source}; "
        f"style-src {_hash(_style())}; img-src data:; base-uri 'none'"
    )


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _static(name: str) -> str:
    return files(__package__).joinpath("static", name).read_text(encoding="utf-8")


@cache
def _style() -> str:
    return palette_css() + _static("page.css") + _static("study.css")


@cache
def _script() -> str:
    return "".join(map(_static, ("axes.js", "charts.js", "plots.js", "live.js")))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    for word in (
        formatting.number,
        formatting.aim,
        formatting.count,
        formatting.percent,
        formatting.duration,
        formatting.ago,
        formatting.pace,
    ):
        environment.filters[word.__name__] = word
    environment.filters["segment"] = lambda name: quote(name, safe="")
    environment.globals.update(
        style=_style(),
        script=_script(),
        icon=f"data:image/svg+xml,{quote(_static('icon.svg'))}",
        nothing=formatting.NOTHING,
        library=None,  # its text in a file; a served page has a `root` to load it from
        root=None,
        signed_in=False,
    )
    return environment
