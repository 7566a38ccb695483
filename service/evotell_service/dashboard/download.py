"""A study's history as CSV, streamed in the format of `evotell export`."""

import time
from contextlib import suppress
from urllib.parse import quote

from aiohttp import hdrs, web

from evotell_engine.errors import Error
from evotell_engine.results.results import total_violation
from evotell_engine.space import Space
from evotell_engine.table import Csv, Row
from evotell_service.activity import moment
from evotell_service.dashboard.throttling import Pacer
from evotell_store.records import StoredTrial
from evotell_store.snapshot import Snapshot
from evotell_store.store import Store, StudyRef

_CELLS_A_STEP = 8000


async def download(request: web.Request, store: Store, study: Snapshot) -> web.StreamResponse:
    response = web.StreamResponse()
    response.headers[hdrs.CONTENT_TYPE] = "text/csv; charset=utf-8"
    filename = quote(f"{study.name}.csv", safe="")
    response.headers[hdrs.CONTENT_DISPOSITION] = f"attachment; filename*=UTF-8''{filename}"
    await response.prepare(request)
    try:
        with suppress(ConnectionError):
            if request.method != hdrs.METH_HEAD:
                await _write(response, store, study)
    except Error:
        # Too late for an error page. A broken connection keeps half a file from passing as whole.
        if request.transport:
            request.transport.abort()
    return response


def row_of(trial: StoredTrial, space: Space) -> Row:
    return Row(
        id=trial.id,
        state=trial.state,
        value=trial.value,
        params=space.params(trial.x),
        constraints=trial.constraints,
        feasible=trial.state == "complete" and not total_violation(trial.constraints),
        reason=trial.reason,
        number=trial.number,
        attempt=trial.attempt,
        origin=trial.origin,
        evaluator=trial.evaluator,
        started=moment(trial.started) if trial.started else None,
        finished=moment(trial.finished) if trial.finished else None,
    )


async def _write(response: web.StreamResponse, store: Store, study: Snapshot) -> None:
    space, ref = study.definition.space, StudyRef(study.name, study.uid)
    table = Csv(study.definition)
    await response.write(table.header().encode())
    numbers, step = range(study.count), max(1, _CELLS_A_STEP // len(table.columns))
    pacer = Pacer()
    while numbers:
        start = time.monotonic()
        trials, _ = await store.read(ref, numbers[:step])
        if not trials:
            raise Error("the history has become shorter")
        text = table.lines(row_of(trial, space) for trial in trials if trial.in_history)
        worked = time.monotonic() - start
        await response.write(text.encode())
        if numbers := numbers[len(trials) :]:
            await pacer.give_way(worked)
