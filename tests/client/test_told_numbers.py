"""Numbers are read exactly, by name where they have names, or not at all."""

import numpy as np
import pandas as pd
import pytest

import evotell
from tests.support.studies import BOX, small_study, sphere


class Tensor:
    """As PyTorch's, while it requires a gradient."""

    def __init__(self, data, attached=True):
        self.data, self.requires_grad = np.array(data), attached

    def __array__(self, dtype=None, copy=None):
        if self.requires_grad:
            raise RuntimeError("Can't call numpy() on Tensor that requires grad")
        return self.data

    def detach(self):
        return Tensor(self.data, attached=False)

    def cpu(self):
        return self

    def item(self):
        return self.data.item()

    def tolist(self):
        return self.data.tolist()


@pytest.fixture(params=["optimize", "minimize"])
def best_of(request, client, name):
    def best_of(objective, **arguments):
        if request.param == "optimize":
            return small_study(client, name, budget=10).optimize(objective, **arguments).value
        return evotell.minimize(objective, BOX, budget=10, seed=1, algorithm="de", **arguments).fun

    return best_of


@pytest.mark.parametrize("value", [Tensor([2.5]), np.array([[2.5]]), pd.Series([2.5], ["drag"])])
def test_one_number_in_any_wrapping(best_of, value):
    assert best_of(lambda _: value) == 2.5


def test_a_masked_value_is_a_failure(best_of):
    assert best_of(lambda x: np.ma.masked if x[0] > 0 else 1 + sphere(x)) > 1


def test_a_masked_cell_is_a_failure(best_of):
    assert best_of(lambda x: np.ma.masked_less(x[:, 0], 0), vectorized=True) >= 0


def test_frames_and_series_are_read_by_name(client, name):
    study = client.create_study(name, {"a": (0, 1), "b": (0, 1)}, budget=50, algorithm="de")
    study.add(pd.DataFrame({"b": [0.25], "a": [0.75]}), [9.0])
    assert study.best().params == {"a": 0.75, "b": 0.25}
    ids = [trial.id for trial in study.ask(2)]
    with pytest.raises(evotell.InvalidArgument):
        study.tell(ids, {0: 1.5, 1: 2.5})
    study.tell(ids, pd.Series([2.0, 1.0], ids[::-1]))
    assert [study.trial(each).value for each in ids] == [1, 2]


def test_a_comparison_as_a_constraint_draws_one_warning():
    with pytest.warns(UserWarning, match="True") as warnings:
        evotell.minimize(lambda x: (x[0], [x[0] < 3]), BOX, budget=10, constraints=1)
    assert len(warnings) == 1


def test_a_deeply_nested_option_is_refused_with_its_limit(client, name):
    nested = []
    for _ in range(400):
        nested = [nested]
    with pytest.raises(evotell.InvalidArgument, match="limit"):
        client.create_study(name, BOX, budget=10, options={"without": nested})


def test_embedded_is_a_client_without_with(tmp_path):
    client = evotell.embedded(tmp_path)
    study = small_study(client, "notebook")
    study.pause()
    with pytest.raises(TimeoutError, match="paused"):
        study.ask(timeout=0.1)
    client.close()
    with evotell.embedded(tmp_path) as again:
        assert again.study("notebook").status().state == "paused"
