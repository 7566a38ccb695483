"""One run: deploy, do the faults, let the studies finish, and audit them."""

import asyncio
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

import evotell
from benchmarks.faults.audit import Audit
from benchmarks.faults.deployment import Deployment, deployed
from benchmarks.faults.evaluator import read_records
from benchmarks.faults.faults import Saboteur, schedule
from benchmarks.faults.plants import PLANTS
from benchmarks.faults.workload import Workload, undisturbed
from evotell_store import keys

_FINISH_SECONDS = 120


@dataclass
class Report:
    faults: Counter[str] = field(default_factory=Counter)
    figures: Counter[str] = field(default_factory=Counter)
    violations: list[str] = field(default_factory=list)


async def run(
    workload: Workload, faults: int, interval: float, server: str, plant: str | None
) -> Report:
    start = time.monotonic()
    async with deployed(workload, server) as deployment:
        if plant:
            await PLANTS[plant](deployment.redis, workload)
        saboteur = Saboteur(deployment, workload)
        report = Report(faults=saboteur.done)
        try:
            await saboteur.run(schedule(workload.seed, faults), interval)
        except* TimeoutError:
            report.violations.append("stalled: no work passed, or a process did not come back")
        await _finish(deployment, workload)
        report.violations += [*saboteur.deaths, *_crashes(deployment)]
        # In a thread, since its calls pass through this loop's proxies.
        await asyncio.to_thread(_audit, deployment, workload, report)
    report.figures["seconds"] = round(time.monotonic() - start)
    return report


async def _finish(deployment: Deployment, workload: Workload) -> None:
    workload.last_call.touch()
    with suppress(TimeoutError):  # the audit names the studies that are left
        async with asyncio.timeout(_FINISH_SECONDS):
            while any(evaluator.running for evaluator in deployment.evaluators):
                await asyncio.sleep(0.1)


def _crashes(deployment: Deployment) -> list[str]:
    servers = *deployment.services, *deployment.workers
    ended = [f"{member.log.stem} ended by itself" for member in servers if not member.running]
    logs = (member.log for member in deployment.evaluators)
    return ended + [f"{log.stem} met an error" for log in logs if "Traceback" in log.read_text()]


def _audit(deployment: Deployment, workload: Workload, report: Report) -> None:
    records = read_records(workload.folder)
    with evotell.Client(deployment.balancer.address, retry_for=30) as client:
        for study in client.studies():
            status = study.status()
            # A failure that a late value has replaced no longer shows, but the algorithm saw it.
            replaced = deployment.redis.server.command("LLEN", keys.part(study.name, "replaced"))
            promised = study.definition.synchronous and not (status.failed or replaced)
            expected = undisturbed(study) if promised else None
            audit = Audit(status, list(study.trials()), records.pop(study.name, []), expected)
            report.violations += (f"{study.name}: {text}" for text in audit.violations())
            report.figures.update(_figures(audit, study.definition.synchronous))
    report.violations += (f"{name}: lost: the whole study" for name in records)


def _figures(audit: Audit, synchronous: bool) -> dict[str, int]:
    events = Counter(record["event"] for record in audit.records)
    points = {tuple(record["x"]) for record in audit.records if record["event"] == "evaluated"}
    return {
        "studies": 1,
        "synchronous studies": synchronous,
        "compared with their undisturbed run": audit.undisturbed is not None,
        "trials": len(audit.history),
        "trials handed out more than once": sum(trial.attempt > 1 for trial in audit.history),
        "trials given up": audit.status.failed,
        "evaluations made": events["evaluated"],
        "evaluations run twice": events["evaluated"] - len(points),
        "acknowledgements checked": events["recorded"] + events["duplicate"],
    }
