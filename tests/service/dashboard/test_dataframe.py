import sys

import pytest

from evotell import Categorical, dataframe
from tests.service.dashboard.scenes import WING, fetch, url_of


def test_the_frame_is_the_history_with_the_columns_of_an_export(service, finished, monkeypatch):
    monkeypatch.setattr(dataframe, "_ROWS_A_PIECE", 250)
    frame, trials = finished.to_dataframe(), list(finished.trials())
    header = fetch(f"{url_of(service, finished.name)}/trials.csv").text.partition("\n")[0]
    assert list(frame.columns) == header.split(",")
    assert frame[list(WING)].to_dict("records") == [trial.params for trial in trials]
    assert frame.loc[frame["value"].idxmin(), "id"] == finished.best().id
    assert frame["value"].isna().sum() == finished.status().failed
    assert frame["finished"].iloc[-1] == trials[-1].finished


def test_types_do_not_depend_on_the_results(client, name):
    study = client.create_study(name, WING, budget=50, constraints=1)
    empty = study.to_dataframe()
    study.tell(study.ask(), [1], constraints=[[2]])
    study.ask()
    frame = study.to_dataframe()
    assert (len(empty), len(frame)) == (0, 2)
    assert frame.dtypes.equals(empty.dtypes)
    kinds = frame.dtypes[["value", "ribs", "alloy", "constraint_0", "feasible"]]
    assert list(map(str, kinds)) == ["float64", "int64", "category", "float64", "boolean"]
    assert frame["feasible"].isna().tolist() == [False, True]


@pytest.mark.parametrize("choices", [[1, True, "a"], [0, True, 2.5], [False, True]])
def test_choices_keep_their_types(client, name, choices):
    study = client.create_study(name, {"c": Categorical(choices)}, budget=10)
    study.add([{"c": choice} for choice in choices], range(len(choices)))
    assert list(map(repr, study.to_dataframe()["c"].tolist())) == list(map(repr, choices))


def test_without_pandas_the_mend_is_named(finished, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        finished.to_dataframe()
