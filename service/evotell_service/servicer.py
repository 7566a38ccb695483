"""The methods of StudyService. Each decodes, calls the store and encodes."""

from contextlib import suppress
from typing import Any, TypeAlias

import grpc

from evotell_engine.checks import whole_number
from evotell_engine.errors import NotFound, UnknownFormat
from evotell_engine.limits import MAX_BUDGET, check_limit
from evotell_proto import evotell_pb2 as pb
from evotell_proto import limits
from evotell_proto.definitions import decode_definition
from evotell_service import asking, replies
from evotell_service.overview import overview
from evotell_service.requests import (
    additions_of,
    count_of,
    key_of,
    lease_of,
    leases_of,
    number_of,
    study_of,
)
from evotell_service.waiting import AskWaiters
from evotell_store.store import ReplyLimit, Store, StudyRef

Call: TypeAlias = "grpc.aio.ServicerContext[Any, Any]"


class StudyServicer:
    def __init__(self, store: Store, room: AskWaiters) -> None:
        self._store = store
        self._room = room

    async def CreateStudy(self, request: pb.CreateStudyRequest, _: Call) -> pb.CreateStudyResponse:
        size = request.definition.ByteSize()
        check_limit(size, limits.MAX_DEFINITION_BYTES, "bytes in a definition")
        definition = decode_definition(request.definition)
        study, created = await self._store.create(
            request.name,
            definition,
            lease=lease_of(request.definition.lease_seconds) or limits.DEFAULT_LEASE_SECONDS,
            params_bytes=replies.params_bytes(definition.space),
            key=key_of(request.request_key),
        )
        return pb.CreateStudyResponse(study=replies.study_message(study), created=created)

    async def GetStudy(self, request: pb.GetStudyRequest, _: Call) -> pb.GetStudyResponse:
        study = await self._store.describe(study_of(request))
        message = replies.study_message(study, with_params=request.with_params)
        return pb.GetStudyResponse(study=message)

    async def ListStudies(self, request: pb.ListStudiesRequest, _: Call) -> pb.ListStudiesResponse:
        size = count_of(request.page_size, 100, "studies")
        names = await self._store.names(request.page_token, size + 1)
        response, room = pb.ListStudiesResponse(), limits.MAX_REPLY_BYTES
        for index, name in enumerate(names[:size]):
            # Deleted since, or the work of a newer release.
            with suppress(NotFound, UnknownFormat):
                study = replies.study_message(await self._store.describe(StudyRef(name)))
                room -= study.ByteSize() + 8
                if room < 0 and response.studies:
                    break
                response.studies.append(study)
            response.next_page_token = name if index + 1 < len(names) else ""
        return response

    async def DeleteStudy(self, request: pb.DeleteStudyRequest, _: Call) -> pb.DeleteStudyResponse:
        await self._store.delete(study_of(request), key_of(request.request_key))
        return pb.DeleteStudyResponse()

    async def ExtendStudy(self, request: pb.ExtendStudyRequest, _: Call) -> pb.ExtendStudyResponse:
        budget = whole_number(request.budget, "budget", 1, MAX_BUDGET)
        await self._store.extend(study_of(request), budget, key_of(request.request_key))
        return pb.ExtendStudyResponse()

    async def PauseStudy(self, request: pb.PauseStudyRequest, _: Call) -> pb.PauseStudyResponse:
        await self._store.pause(study_of(request), key_of(request.request_key))
        return pb.PauseStudyResponse()

    async def ResumeStudy(self, request: pb.ResumeStudyRequest, _: Call) -> pb.ResumeStudyResponse:
        await self._store.resume(study_of(request), key_of(request.request_key))
        return pb.ResumeStudyResponse()

    async def Ask(self, request: pb.AskRequest, call: Call) -> pb.AskResponse:
        return await asking.Ask(self._store, self._room, request).answer(call.time_remaining())

    async def Tell(self, request: pb.TellRequest, _: Call) -> pb.TellResponse:
        return await asking.tell(self._store, request)

    async def RenewLeases(self, request: pb.RenewLeasesRequest, _: Call) -> pb.RenewLeasesResponse:
        leases, seconds = leases_of(request.leases), lease_of(request.lease_seconds)
        renewed = await self._store.renew(study_of(request), leases, seconds)
        return pb.RenewLeasesResponse(renewed=renewed)

    async def ReleaseLeases(
        self, request: pb.ReleaseLeasesRequest, _: Call
    ) -> pb.ReleaseLeasesResponse:
        leases = None if request.all else leases_of(request.leases)
        released = await self._store.release(study_of(request), leases, key_of(request.request_key))
        return pb.ReleaseLeasesResponse(released=released)

    async def AddTrials(self, request: pb.AddTrialsRequest, _: Call) -> pb.AddTrialsResponse:
        study = await self._store.describe(study_of(request))
        points, additions = additions_of(request.additions, study.definition)
        if additions:
            checked = StudyRef(study.name, study.uid)
            key, most = key_of(request.request_key), limits.most_added(study.definition)
            await self._store.add(checked, points, additions, key, most=most)
        return pb.AddTrialsResponse()

    async def ListTrials(self, request: pb.ListTrialsRequest, _: Call) -> pb.ListTrialsResponse:
        study, space = study_of(request), None
        if request.with_params:
            described = await self._store.describe(study)
            study, space = study._replace(uid=described.uid), described.definition.space
        first = number_of(request.page_token)
        numbers = range(first, first + count_of(request.page_size, 1000, "trials"))
        room = ReplyLimit(limits.MAX_REPLY_BYTES, request.with_params)
        trials, count = await self._store.read(study, numbers, room)
        end = first + len(trials)
        return pb.ListTrialsResponse(
            trials=[replies.trial_message(trial, space) for trial in trials if trial.in_history],
            next_page_token=str(end) if end < count else "",
        )

    async def GetAdaptation(
        self, request: pb.GetAdaptationRequest, _: Call
    ) -> pb.GetAdaptationResponse:
        trace = (await self._store.describe(study_of(request))).trace
        series = pb.GetAdaptationResponse.Series
        return pb.GetAdaptationResponse(
            series=[series(name=name, values=values) for name, values in trace.items()]
        )

    async def GetOverview(self, request: pb.GetOverviewRequest, _: Call) -> pb.GetOverviewResponse:
        return await overview(self._store, study_of(request))
