import math
import re

import numpy as np
import pytest

from evotell import Categorical, Output
from tests.service.dashboard.scenes import fetch, settled, url_of, words
from tests.support.studies import small_study


def test_the_gain_of_a_limit_is_that_of_the_known_optimum(service, can):
    text = words(settled(url_of(service, can.name)))
    assert "It lies against the limit on volume." in text
    # The least area goes with the volume to the power of 2/3.
    gain = re.search(r"to 326\.7, would lower area by about ([\d.]+)", text)[1]
    assert float(gain) == pytest.approx(can.best().value * (1 - 0.99 ** (2 / 3)), rel=0.05)
    assert re.search(r"Most of the variation of area comes from r\b", text)


def test_few_results_give_no_guess(service, client, name):
    study = small_study(client, name)
    study.add([[-5, 0, 1], [1, 2, 3], [2, 1, 0]], [1, 2, 3])
    response = settled(url_of(service, name))
    assert "The results do not show that." in words(response)
    assert "It lies against a bound of x0." in words(response)
    assert 'aria-label="value over' not in response.text


def test_a_fit_shows_its_errors_and_warnings(service, decay):
    text, report = words(settled(url_of(service, decay.name))), decay.fit_report()
    assert "Yes, within the observations" in text
    assert "The data do not determine idle." in text
    assert f"± {report.standard_errors['rate']:.2g}" in text
    assert f"{report.correlations[1, 0]:.3f}" in text


def test_a_wrong_model_does_not_fit_and_a_long_curve_is_thinned(service, client, name):
    outputs = {"y": Output(fit=np.zeros(5000), sigma=0.1), "z": Output(fit=1, sigma=1)}
    study = client.create_study(name, {"a": (0, 1)}, budget=9, outputs=outputs)
    study.add([[0.5]], [{"y": np.full(5000, 0.2), "z": 1}])
    assert "Not within the observations" in words(settled(url_of(service, name)))
    assert "800 are drawn" in words(fetch(f"{url_of(service, name)}/trials/0"))
    assert "5,000 numbers" in words(fetch(f"{url_of(service, name)}/trials"))


def test_a_withdrawal_reaches_the_answers(service, client, name):
    study = client.create_study(name, {"a": (0, 1)}, budget=9, outputs={"y": Output(fit=[1, 1])})
    study.add([[0.2], [0.4]], {"y": [[1.5, 0.5], [4, -2]]})
    assert "observations of y by 0.5." in words(settled(url_of(service, name)))
    study.withdraw([study.best()], "a wrong unit")
    settled(url_of(service, name), "observations of y by 3.")


def test_a_trial_shows_its_limits_attempts_and_failure(service, client, name):
    outputs = {"mass": "minimize", "stress": Output(max=200), "tip": Output(min=-4)}
    study = client.create_study(name, {"a": (0, 1)}, budget=9, outputs=outputs, algorithm="de")
    first, second = study.ask(2)
    study.tell(first, {"mass": 2, "stress": 250, "tip": -1})
    text = words(fetch(f"{url_of(service, name)}/trials/0"))
    assert "stress ≤ 200 is 250 · 25% too high broken tip ≥ -4 is -1 · 75% to spare met" in text

    study.fail(second, "no disk", retry=True)
    study.fail(study.ask(), "no mesh")
    text = words(fetch(f"{url_of(service, name)}/trials/1"))
    assert "Why it failed no mesh" in text
    assert (
        f"1 was lost to an ended lease or a temporary failure 2 failed {client.evaluator}" in text
    )
    assert "has no trial 777" in words(fetch(f"{url_of(service, name)}/trials/777"))


@pytest.mark.parametrize(
    "outputs",
    [
        {"a": Output(max=0)},
        {"a": "maximize", "b": "minimize", "duration": "minimize"},
        {"a": Output(fit=2), "b": "minimize", "duration": Output(equals=0)},
        {"a": Output(size=300, min=0), "b": Output()},
    ],
)
def test_every_page_shows_every_kind_of_study(service, client, name, outputs):
    bounds = {"x": (-1, 1), "kind": Categorical(["a", 1]), "misfit_": (2, 2)}
    study = client.create_study(name, bounds, budget=9, outputs=outputs)
    rng, schema = np.random.default_rng(1), study.definition.schema
    points = np.column_stack([rng.uniform(-1, 1, 30), rng.integers(0, 2, 30), np.full(30, 2)])
    told = {key: np.tile(points[:, :1] ** 3, schema.outputs[key].width) for key in outputs}
    told["a"][0] = math.nan
    study.add(points, told)
    assert settled(url_of(service, name)).status == 200
    for path in "/trials?sort=-x&state=front", "/trials", "/trials/0", "/trials/1":
        assert fetch(url_of(service, name) + path).status == 200
    assert "an analysis failed" not in service.log
