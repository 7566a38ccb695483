"""The service's view of Redis: one method for each atomic step of a study."""

import math
import struct
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from evotell_engine.arrays import Floats
from evotell_engine.definition import Definition
from evotell_engine.errors import Conflict, NotFound, UnknownFormat
from evotell_store import keys
from evotell_store.async_redis import Argument, AsyncRedis
from evotell_store.connection import RedisAddress
from evotell_store.dispatcher import Dispatcher
from evotell_store.ids import new_nonce, new_token
from evotell_store.packing import (
    MAX_EVALUATOR_BYTES,
    Addition,
    RequestKey,
    Result,
    clip,
    pack_additions,
    pack_leases,
    pack_results,
)
from evotell_store.records import LeasedTrial, StoredTrial, unpack_leased, unpack_trial
from evotell_store.snapshot import Snapshot, unpack_snapshot

NO_KEY = RequestKey()


class StudyRef(NamedTuple):
    """A study by name. With a uid, a later study of that name is not found."""

    name: str
    uid: str = ""


class ReplyLimit(NamedTuple):
    """How many bytes trials may fill in a reply, and whether they will carry their params."""

    size: int = 3_900_000
    with_params: bool = False


class Wanted(NamedTuple):
    """The trials that an Ask is after."""

    most: int = 0
    lease: float = 0  # seconds; 0 for the study's
    limit: ReplyLimit = ReplyLimit()


class Exchange(NamedTuple):
    state: str
    error: str
    constraints: int  # how many a result must have
    outcomes: bytes  # a `Outcome` for each result
    leased: list[LeasedTrial]
    lease: float
    lost_leases: int


class Sweep(NamedTuple):
    due: int
    lost_leases: int


class Store:
    def __init__(self, address: RedisAddress, *, replicas: int = 0) -> None:
        """With `replicas`, a result is acknowledged only once that many replicas have it."""
        self.link = AsyncRedis(address, replicas=replicas)
        self._dispatcher = Dispatcher(address)

    async def close(self) -> None:
        await self._dispatcher.close()
        await self.link.close()

    async def create(
        self,
        name: str,
        given: Definition,
        *,
        lease: float,
        params_bytes: int = 0,
        key: RequestKey = NO_KEY,
    ) -> tuple[Snapshot, bool]:
        """Create a study or open its like, and say which. `params_bytes` sizes one trial's."""
        keys.check_name(name)
        settled = given.settled()
        sign = -1.0 if given.maximize else 1.0
        target = math.nan if given.target is None else sign * given.target
        head: dict[str, Argument] = {
            "dimension": len(given.space),
            "constraints": given.constraints,
            "budget": given.budget,
            "synchronous": int(settled.synchronous),
            "goal": struct.pack("<dd", sign, target),
            "lease": _milliseconds(lease),
            "params_bytes": params_bytes,
        }
        fields = (item for pair in head.items() for item in pair)
        texts = given.to_json(), settled.to_json()
        created = await self._run("create", StudyRef(name, new_token()), *key, *texts, *fields)
        study = await self.describe(StudyRef(name))
        _check_same(study, given)
        return study, bool(created)

    async def describe(self, study: StudyRef) -> Snapshot:
        return unpack_snapshot(study.name, await self._run("describe", study))

    async def names(self, after: str, count: int) -> list[str]:
        start = f"({after}" if after else "-"
        found = await self.link.command("ZRANGEBYLEX", keys.STUDIES, start, "+", "LIMIT", 0, count)
        return [name.decode() for name in found]

    async def delete(self, study: StudyRef, key: RequestKey = NO_KEY) -> None:
        await self._run("delete", study, *key)

    async def pause(self, study: StudyRef, key: RequestKey = NO_KEY) -> None:
        await self._change("control", study, *key, "pause", 0)

    async def resume(self, study: StudyRef, key: RequestKey = NO_KEY) -> None:
        await self._change("control", study, *key, "resume", 0)

    async def extend(self, study: StudyRef, budget: int, key: RequestKey = NO_KEY) -> None:
        await self._change("control", study, *key, "extend", budget, new_token())

    async def exchange(
        self,
        study: StudyRef,
        results: Iterable[Result] = (),
        wanted: Wanted = Wanted(),  # noqa: B008 (immutable)
        *,
        evaluator: str = "",
        key: RequestKey = NO_KEY,
    ) -> Exchange:
        """Record results, then lease trials. Either part may be empty."""
        items = pack_results(results)
        state, error, constraints, outcomes, leased, points, lease, lost = await self._change(
            "exchange",
            study,
            *key,
            items,
            clip(evaluator, MAX_EVALUATOR_BYTES),
            wanted.most,
            _milliseconds(wanted.lease),
            wanted.limit.size,
            int(wanted.limit.with_params),
            durable=True,  # an Ask too, or a failover could forget a trial that is being evaluated
        )
        trials = unpack_leased(leased, points)
        return Exchange(
            state.decode(), error.decode(), constraints, outcomes, trials, lease / 1000, lost
        )

    async def renew(
        self, study: StudyRef, leases: Iterable[tuple[str, int]], seconds: float = 0
    ) -> list[bool]:
        held = await self._run("renew", study, pack_leases(leases), _milliseconds(seconds))
        return list(map(bool, held))

    async def release(
        self, study: StudyRef, leases: Iterable[tuple[str, int]] | None, key: RequestKey = NO_KEY
    ) -> int:
        """Give back these leases, or all of them for None."""
        packed, everything = pack_leases(leases or ()), int(leases is None)
        (released,) = await self._change("release", study, *key, packed, everything)
        return int(released)

    async def add(
        self,
        study: StudyRef,
        points: Floats,
        additions: Sequence[Addition],
        key: RequestKey = NO_KEY,
        *,
        most: int = sys.maxsize,
    ) -> None:
        """Refused if more than `most` added points would then wait for a worker."""
        packed = points.astype("<f8").tobytes(), pack_additions(additions)
        fresh = new_nonce(), new_token()
        await self._change("add", study, *key, *packed, *fresh, most, durable=True)

    async def read(
        self,
        study: StudyRef,
        numbers: Sequence[int],
        limit: ReplyLimit = ReplyLimit(),  # noqa: B008 (immutable)
    ) -> tuple[list[StoredTrial], int]:
        """The first of these trials that exist and fit, and how many the study has."""
        packed = np.asarray(numbers, "<f8").tobytes()
        count, *found = await self._run("read", study, packed, limit.size, int(limit.with_params))
        return list(map(unpack_trial, numbers, found[::2], found[1::2])), count

    async def sweep(self, *, after_outage: bool) -> Sweep:
        """Take back ended leases and replace lost jobs. Every service does so twice a second."""
        overdue, lapsed, due = await self.link.run("sweep", "", int(after_outage))
        if overdue:
            self._dispatcher.enqueue_missing([name.decode() for name in overdue])
        lost = 0
        for name in lapsed:
            # Deleted since, or the work of a newer release.
            with suppress(NotFound, UnknownFormat):
                lost += (await self._change("reclaim", StudyRef(name.decode())))[0]
        return Sweep(due, lost)

    async def _run(
        self, script: str, study: StudyRef, *arguments: Argument, durable: bool = False
    ) -> Any:
        return await self.link.run(script, study.name, *study, *arguments, durable=durable)

    async def _change(
        self, script: str, study: StudyRef, *arguments: Argument, durable: bool = False
    ) -> list[Any]:
        """Run a script that may make the study due."""
        enqueue, *reply = await self._run(script, study, *arguments, durable=durable)
        if enqueue:
            self._dispatcher.enqueue(study.name)
        return list(reply)


def _check_same(study: Snapshot, given: Definition) -> None:
    if given.budget == study.budget:
        given = replace(given, budget=study.given.budget)
    if differences := study.given.differences(given):
        raise Conflict(
            f"the study {study.name!r} exists with another definition ({'; '.join(differences)}): "
            "use another name, or delete it"
        )


def _milliseconds(seconds: float) -> int:
    return math.ceil(seconds * 1000)
