"""All that the dashboard and `evotell plot` show of a study, as one message of bounded size."""

import time

from evotell_proto import evotell_pb2 as pb
from evotell_proto.values import ORIGINS, TRIAL_STATES
from evotell_service import replies
from evotell_service.activity import Activity, failure_groups, is_moving, moment
from evotell_store.overview import OverviewReader, spread
from evotell_store.records import StoredTrial
from evotell_store.snapshot import Snapshot
from evotell_store.store import Store, StudyRef

MOST_SAMPLED = 1000
_SAMPLE_BYTES = 1_000_000  # a definition may fill half of a reply
_LATEST, _LATEST_IN_A_LIST = 500, 100
_FEWEST_IMPROVEMENTS = 4


async def overview(store: Store, ref: StudyRef) -> pb.GetOverviewResponse:
    study = await store.describe(ref)
    reader = await OverviewReader.take(store, StudyRef(study.name, study.uid))
    activity = await _activity(study, reader, _LATEST)
    size = _sample_size(study)
    numbers = spread(reader.length, size)
    sample = await reader.trials(numbers)
    failed = await reader.trials(sorted(set(reader.failures[: size // 5]).difference(numbers)))
    series = pb.GetAdaptationResponse.Series
    return pb.GetOverviewResponse(
        study=replies.study_message(study),
        read_time=moment(activity.now),
        trial_count=reader.length,
        sample=[_sampled(trial) for trial in sample if trial.in_history],
        sampled=len(sample) < reader.length,
        improvements=[pb.Improvement(**step._asdict()) for step in reader.improvements],
        adaptation=[series(name=name, values=values) for name, values in study.trace.items()],
        evaluations_per_second=activity.rate,
        seconds_left=activity.seconds_left,
        evaluators=activity.evaluators(),
        failures=failure_groups(await reader.records(reader.failures)),
        failed_sample=map(_sampled, failed),
    )


async def seconds_left(store: Store, study: Snapshot) -> float | None:
    """A rougher figure than the overview's, cheap enough for a list of studies."""
    if not is_moving(study, time.time()):
        return None
    reader = await OverviewReader.take(store, StudyRef(study.name, study.uid), _FEWEST_IMPROVEMENTS)
    return (await _activity(study, reader, _LATEST_IN_A_LIST)).seconds_left


async def _activity(study: Snapshot, reader: OverviewReader, results: int) -> Activity:
    # With many evaluators, the last trials are all still running.
    first = max(0, reader.length - results - 2 * len(reader.running))
    trials = await reader.records(sorted({*range(first, reader.length), *reader.running}))
    return Activity(study, trials, time.time())


def _sample_size(study: Snapshot) -> int:
    trial_bytes = 8 * (len(study.definition.space) + study.definition.constraints) + 40
    return min(MOST_SAMPLED, _SAMPLE_BYTES // trial_bytes)


def _sampled(trial: StoredTrial) -> pb.Trial:
    return pb.Trial(
        number=trial.number,
        x=trial.x.tolist(),
        state=TRIAL_STATES.number[trial.state],
        value=trial.value,
        constraints=trial.constraints,
        origin=ORIGINS.number[trial.origin],
    )
