"""The dashboard's addresses."""

from aiohttp import web

from evotell_service.dashboard.access import DashboardAuth
from evotell_service.dashboard.pages import Pages
from evotell_service.dashboard.responses import explain_errors, protect
from evotell_service.settings import Settings
from evotell_service.tokens import Tokens
from evotell_store.store import Store

_STUDY = "/studies/{name:[^/]+}"  # aiohttp's own pattern leaves out braces


def add_dashboard(
    app: web.Application, store: Store, settings: Settings, tokens: Tokens | None
) -> None:
    auth, pages = (
        DashboardAuth(settings, tokens, store.link),
        Pages(store, signed_in=tokens is not None),
    )
    app.middlewares.append(explain_errors)
    app.on_response_prepare.append(protect)
    app.router.add_get("/", auth.guard(pages.studies))
    app.router.add_get(_STUDY, auth.guard(pages.study))
    app.router.add_get(f"{_STUDY}/trials.csv", auth.guard(pages.trials))
    app.router.add_get("/static/chart.js", auth.guard(pages.library))
    if tokens:
        app.router.add_post("/sign-in", auth.guard(auth.sign_in, needs_token=False))
        app.router.add_post("/sign-out", auth.guard(auth.sign_out, needs_token=False))
