"""Which faults are done. A seed fixes their kinds, order and lengths, but not what they meet."""

import random
from collections.abc import Collection, Iterator
from typing import NamedTuple

TARGETS = {
    "kill": ("service", "worker", "evaluator", "redis", "unacknowledged"),
    "freeze": ("service", "worker", "evaluator", "redis"),
    "cut": ("service", "worker", "grpc", "http", "retry", "withdrawal"),
    "partition": ("service", "clients", "worker", "evaluator"),
    "fill": ("redis",),
    "replace": ("service", "worker"),
}
# Now and then a fault outlasts the time-outs: 10 seconds for Redis, 15 for a call to a service,
# and 25 for an Ask that waits.
_LONG_SECONDS, _LONG_FAULTS = {"freeze": 17.0, "partition": 27.0}, 0.02


class Fault(NamedTuple):
    verb: str
    target: str
    seconds: float  # that it lasts
    pick: int  # chooses among the processes that it could hit
    gap: float  # until the next fault, as a share of the mean


def kinds(verbs: Collection[str]) -> list[tuple[str, str]]:
    return [(verb, target) for verb in TARGETS if verb in verbs for target in TARGETS[verb]]


def schedule(seed: int, count: int, verbs: Collection[str]) -> Iterator[Fault]:
    """Dealt from shuffled decks, so that a short run has every kind too."""
    rng, deck, cards = random.Random(seed), [], kinds(verbs)
    for _ in range(count):
        deck = deck or rng.sample(cards, len(cards))
        verb, target = deck.pop()
        seconds = rng.uniform(0, 0.5) if verb in ("kill", "fill") else rng.uniform(0.1, 2.5)
        if verb in _LONG_SECONDS and rng.random() < _LONG_FAULTS:
            seconds = _LONG_SECONDS[verb]
        yield Fault(verb, target, seconds, rng.randrange(2**16), rng.expovariate(1))
