import pytest

from evotell_store.worker_store import Demand
from evotell_worker.pacing import Pacing


@pytest.mark.parametrize(
    ("running", "seconds", "concurrent", "reserve"),
    [
        (8, 3600, True, 0),
        (8, 1, True, 0),
        (8, 0.2, True, 1),
        (8, 0.001, True, 1),
        (7, 0.001, True, 0),
        (64, 0.001, True, 8),
        (8, 0.001, False, 0),
        (8, 0, True, 0),
        (10_000, 60, True, 4),
    ],
)
def test_only_several_fast_evaluators_get_a_reserve(running, seconds, concurrent, reserve):
    pacing = Pacing()
    pacing.note_step(0.01)
    assert pacing.reserve(Demand(0, running, 0, seconds, concurrent)) == reserve
