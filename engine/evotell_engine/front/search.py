"""The algorithm: an opening sample, then rounds of proposals that grow with the history."""

from collections.abc import Collection
from copy import deepcopy

import numpy as np

from evotell_engine.algorithm import Batch, Context, Responses, State
from evotell_engine.arrays import Floats
from evotell_engine.front.adaptation import Method
from evotell_engine.front.cube import Cube
from evotell_engine.front.memory import Memory
from evotell_engine.front.proposer import Proposer, tagged
from evotell_engine.front.tally import Tally

MODEL_LIMIT = 100  # coordinates. With more, the nearest results no longer fix even a plane
PLAIN_FROM = 2000  # results for each coordinate, after which models are not worth their time
GROWTH = 25  # results for each coordinate that add one point to a round
MOST_IN_A_ROUND = 32
ADOPTED_AT_ONCE = 2000


class FrontSearch:
    def __init__(
        self,
        context: Context,
        population: int | None = None,
        min_batch: int = 1,
        without: Collection[str] = (),
    ) -> None:
        self._context, self._min_batch, self._without = context, min_batch, without
        self._cube, self._memory, self._tally = Cube(context), Memory(context), Tally()
        usual = min(context.dimension, MODEL_LIMIT) + 3
        self._opening = population or min(usual, max(4, context.budget // 3))
        self._sampled = 0  # points of the opening that were proposed, or that others stand in for

    # Vast results overflow, and a model may fail. What is not finite is never chosen.
    @np.errstate(all="ignore")
    def propose(self, limit: int) -> Batch:
        least = min(limit, self._min_batch)
        if self._opens():
            batch = self._sample(min(limit, max(least, self._opening - self._sampled)))
        else:
            batch = self._rounds(least, limit)
        return Batch(self._cube.to_box(batch.points), batch.tags)

    @np.errstate(all="ignore")
    def absorb(self, batch: Batch, values: Floats) -> None:
        inner = Batch(self._cube.from_box(batch.points), batch.tags, batch.responses)
        gains = self._memory.absorb(inner, values)
        self._context.reports.extend(self._tally.count(batch.tags["method"], gains))

    @np.errstate(all="ignore")
    def adopt(self, points: Floats, values: Floats, responses: Responses | None = None) -> None:
        assert responses is not None
        for start in range(0, len(points), ADOPTED_AT_ONCE):
            rows = slice(start, start + ADOPTED_AT_ONCE)
            self._memory.adopt(
                self._cube.from_box(points[rows]), values[rows], responses.take(rows)
            )
        # Points that are all much alike stand in for only half of the opening.
        varied = np.ptp(self._memory.archive.entries.points, axis=0).min() > 0.5
        most = self._opening if varied else self._opening // 2
        self._sampled = max(self._sampled, min(self._sampled + len(points), most))

    def save(self) -> State:
        parts = {"memory": self._memory.save(), "tally": self._tally.save()}
        return deepcopy({"sampled": self._sampled, **parts})

    def load(self, state: State) -> None:
        state = deepcopy(state)
        self._sampled = state["sampled"]
        self._memory.load(state["memory"])
        self._tally.load(state["tally"])

    def _opens(self) -> bool:
        archive = self._memory.archive
        told = np.count_nonzero(archive.entries.violations < np.inf)
        return self._sampled < self._opening or archive.count < self._opening - 1 or bool(told < 3)

    def _sample(self, count: int) -> Batch:
        points = self._cube.sample(count)
        if not self._sampled and "centre" not in self._without:
            points[0] = self._cube.snap(np.full_like(points[:1], 0.5))[0]
        self._sampled += count
        return tagged(points, Method.SAMPLE)

    def _rounds(self, least: int, limit: int) -> Batch:
        context, batches = self._context, list[Batch]()
        proposer = Proposer(context, self._cube, self._memory)
        history = context.evaluations // context.dimension  # imports say nothing of their cost
        plain = context.dimension > MODEL_LIMIT or history >= PLAIN_FROM or "model" in self._without
        # Many evaluators share a model too, or they would wait for it.
        size = 1 + history // GROWTH + max(context.outstanding, least) // 16
        while (count := sum(map(len, batches))) < least:
            wanted = min(size, MOST_IN_A_ROUND, (limit if least == 1 else least) - count)
            batches.append(proposer.plain(wanted) if plain else proposer.modelled(wanted))
        tags = {name: np.concatenate([b.tags[name] for b in batches]) for name in batches[0].tags}
        return Batch(np.concatenate([batch.points for batch in batches]), tags)
