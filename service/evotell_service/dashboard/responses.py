"""What every answer of the dashboard has in common."""

from http import HTTPStatus
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from evotell_engine.errors import Error
from evotell_proto.codes import code_of
from evotell_service.dashboard.rendering import content_security_policy, render

HTML = {"Content-Type": "text/html; charset=utf-8"}


def page(request: web.Request, template: str, *, status: int = 200, **values: Any) -> web.Response:
    text = render(template, root=root_of(request), **values)
    return web.Response(status=status, body=text.encode(errors="replace"), headers=HTML)


def problem(request: web.Request, status: int, text: str) -> web.Response:
    return page(request, "problem.html", status=status, title=HTTPStatus(status).phrase, text=text)


def root_of(request: web.Request) -> str:
    """Links are relative, so that a proxy can serve the pages under any path."""
    return "../" * (request.rel_url.raw_path.count("/") - 1) or "./"


@web.middleware
async def explain_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except Error as error:
        text = str(error)
        return problem(request, code_of(error).http, f"{text[:1].upper()}{text[1:]}.")
    except web.HTTPNotFound:
        return problem(request, 404, "There is no such page.")


async def protect(_: web.Request, response: web.StreamResponse) -> None:
    response.headers["Content-Security-Policy"] = content_security_policy()
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers.setdefault("Cache-Control", "no-store")
