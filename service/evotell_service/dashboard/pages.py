"""The dashboard's pages. Each reads a bounded amount, and is rendered off the event loop."""

import asyncio
import gzip
import time
from collections.abc import Awaitable, Callable
from functools import cache, partial
from typing import Any

from aiohttp import hdrs, web

from evotell_engine.errors import NotFound, UnknownFormat
from evotell_service.access import GRANT
from evotell_service.dashboard.download import download, table_row
from evotell_service.dashboard.rendering import chart_library, render
from evotell_service.dashboard.report import Report
from evotell_service.dashboard.responses import HTML
from evotell_service.dashboard.throttling import OLDEST_SECONDS, OLDEST_TO_OPEN_SECONDS, PageCache
from evotell_service.dashboard.view import View
from evotell_service.overview import overview, seconds_left
from evotell_service.statuses import Statuses
from evotell_service.tokens import Grant
from evotell_store.ids import StudyRef
from evotell_store.store import Store

STUDIES_A_PAGE = 50
_SCRIPT = {
    "Content-Type": "text/javascript; charset=utf-8",
    "Cache-Control": "private, max-age=86400",
}


class Pages:
    def __init__(self, store: Store, *, signed_in: bool) -> None:
        self._store = store
        self._render = partial(render, signed_in=signed_in)
        self._cache, self._statuses = PageCache(), Statuses(store)

    async def studies(self, request: web.Request) -> web.Response:
        after = request.query.get("after", "")
        return await self._cached(
            request, self._list, after if after.isprintable() else "", GRANT.get()
        )

    async def study(self, request: web.Request) -> web.Response:
        return await self._cached(request, self._study, _name(request), View.of(request.query))

    async def trials(self, request: web.Request) -> web.StreamResponse:
        study = await self._store.describe(StudyRef(_name(request)))
        return await download(request, self._store, study)

    async def library(self, request: web.Request) -> web.Response:
        return await _compressed(request, await asyncio.to_thread(_packed_library), _SCRIPT)

    async def _cached(
        self, request: web.Request, make: Callable[..., Awaitable[bytes]], *arguments: Any
    ) -> web.Response:
        updating = "max-stale" in request.headers.get(hdrs.CACHE_CONTROL, "")
        oldest = OLDEST_SECONDS if updating else OLDEST_TO_OPEN_SECONDS
        body = await self._cache.get((make, *arguments), partial(make, *arguments), oldest)
        return await _compressed(request, body, HTML)

    async def _list(self, after: str, grant: Grant) -> bytes:
        names, rows = await self._store.names(after, STUDIES_A_PAGE + 1, grant.covers), []
        unreadable = []
        for name in names[:STUDIES_A_PAGE]:
            try:
                study = await self._store.describe(StudyRef(name))
                status = (await self._statuses.study_message(study, status_only=True)).status
                rows.append((study, status, await seconds_left(self._store, study)))
            except UnknownFormat as error:
                unreadable.append((name, str(error)))
            except NotFound:
                pass  # deleted since
        last = names[STUDIES_A_PAGE - 1] if len(names) > STUDIES_A_PAGE else ""
        values = {"rows": rows, "after": after, "last": last, "now": time.time()}
        values["unreadable"] = unreadable
        return await asyncio.to_thread(self._packed, "studies.html", root="./", **values)

    async def _study(self, name: str, view: View) -> bytes:
        study = await self._store.describe(StudyRef(name))
        space = study.definition.space
        message = await overview(self._store, study, await self._statuses.study_message(study))
        numbers = view.numbers(message.trial_count)
        trials, _ = await self._store.read(study.ref, numbers[::-1])

        def finish() -> bytes:
            columns, linear = view.columns(len(space)), view.scale == "linear"
            report = Report(message, study.definition, columns, linear=linear)
            values = {
                "view": view,
                "numbers": numbers,
                "rows": [table_row(t, study) for t in trials],
            }
            return self._packed("study.html", root="../", report=report, **values)

        return await asyncio.to_thread(finish)

    def _packed(self, template: str, **values: Any) -> bytes:
        return gzip.compress(self._render(template, **values).encode(errors="replace"), 1)


def _name(request: web.Request) -> str:
    name = request.match_info["name"]
    if not name.isprintable():
        raise NotFound("there is no such study")
    return name


@cache
def _packed_library() -> bytes:
    return gzip.compress(chart_library().encode(), 1)


async def _compressed(request: web.Request, body: bytes, headers: dict[str, str]) -> web.Response:
    """Answer with a body that is kept as gzip."""
    if "gzip" in request.headers.get(hdrs.ACCEPT_ENCODING, ""):
        return web.Response(body=body, headers={**headers, hdrs.CONTENT_ENCODING: "gzip"})
    return web.Response(body=await asyncio.to_thread(gzip.decompress, body), headers=headers)
