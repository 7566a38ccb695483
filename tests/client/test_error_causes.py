"""An error keeps its cause on its way through gRPC, or from a child process."""

import pytest

import evotell


def test_a_name_is_not_taken_for_grpcs_own_words(client):
    with pytest.raises(evotell.NotFound):
        client.study("method not found")


def test_an_exception_that_cannot_be_unpickled_is_no_crash(client, name):
    class MeshError(Exception):
        def __init__(self, cell, volume):
            super().__init__(f"cell {cell} has the volume {volume}")

    def simulate(x):
        raise MeshError(7, -1)

    study = client.create_study(name, [(0, 1)], budget=1, algorithm="de")
    with pytest.raises(evotell.Error, match="MeshError: cell 7 has the volume -1"):
        study.optimize(simulate, jobs=2)
    (trial,) = study.trials()
    assert trial.attempt == 1
    assert "cell 7" in trial.reason
