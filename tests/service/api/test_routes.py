import json

import pytest

from tests.support.api import Api

PARAMETERS = {
    "span": [8, 14],
    "ribs": {"low": 4, "high": 20, "type": "integer"},
    "alloy": {"choices": ["2024", "7075"]},
}


@pytest.fixture
def api(service):
    return Api(service.url)


@pytest.fixture
def create(api, name):
    def create(**keys):
        usual = {"name": name, "budget": 10, "algorithm": "de", "parameters": PARAMETERS}
        return api.post("/studies", usual | keys)

    return create


def test_a_study_from_start_to_end(api, create, client, name):
    assert create(budget=3)["best"] is None
    at, values = f"/studies/{name}", iter([2.5, "Infinity", "NaN"])
    while (reply := api.post(f"{at}/ask"))["status"] == "ready":
        (trial,) = reply["trials"]
        assert type(trial["params"]["ribs"]) is int
        told = api.post(f"{at}/tell", {"id": trial["id"], "value": next(values)})
        assert told["outcome"] == "recorded"
    assert reply == {"status": "finished", "trials": []}
    assert [trial["value"] for trial in api.get(f"{at}/trials")["trials"]] == [
        2.5,
        "Infinity",
        None,
    ]
    assert api.get(at)["best"]["params"] == client.study(name).best().params
    assert api.post(f"{at}/retry") == {"retried": 1}
    assert api.post(f"{at}/withdraw", {"trials": api.get(at)["best"]["id"]}) == {"withdrawn": 1}
    assert api.post(f"{at}/extend", {"budget": 9})["budget"] == 9
    api.post(f"{at}/pause")
    assert api.post(f"{at}/ask", {"wait": 0})["status"] == "paused"
    assert (api("DELETE", at).status, api("GET", at).status) == (200, 404)


def test_outputs_and_a_front(api, create, name):
    outputs = {"mass": "minimize", "curve": {"fit": [1, None, 3]}, "load": {"max": 5}}
    create(outputs=outputs, algorithm="gde3", seed=1, rules=["ribs >= span"])
    first, second = api.post(f"/studies/{name}/ask", {"count": 2})["trials"]
    results = [
        {"id": first["id"], "outputs": {"mass": 1, "curve": [1, 0, 5], "load": 1}},
        {"id": second["id"], "outputs": {"mas": 1}},
    ]
    recorded, refused = api.post(f"/studies/{name}/tell", results)
    assert (recorded["outcome"], refused["outcome"]) == ("recorded", "invalid")
    assert "did you mean 'mass'" in refused["detail"]
    (trial,) = api.get(f"/studies/{name}/front")["trials"]
    assert trial["outputs"] == results[0]["outputs"]
    assert api.post("/studies", api.get(f"/studies/{name}/definition"))["evaluations"] == 1


def test_a_repeated_request_gets_its_first_answer(api, create, name):
    create()
    first, again = (api.post(f"/studies/{name}/ask", Idempotency_Key="one") for _ in range(2))
    assert first == again
    assert api.get(f"/studies/{name}")["running"] == 1


def test_a_large_seed_survives_javascript(api, create, name):
    seed = create(seed=2**60 + 1)["seed"]
    assert seed == str(2**60 + 1) == create(seed=seed)["seed"]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"value": None}, "null"),
        ({"value": "1.5"}, "must be a number"),
        ({"value": True}, "must be a number"),
        ({"vaule": 1}, "did you mean 'value'"),
        ({"value": 1, "failed": "no mesh"}, "not both"),
    ],
)
def test_what_is_no_result_records_nothing(api, create, name, body, words):
    create()
    (trial,) = api.post(f"/studies/{name}/ask")["trials"]
    reply = api("POST", f"/studies/{name}/tell", {"id": trial["id"], **body})
    assert (reply.status, reply.headers["Content-Type"]) == (400, "application/problem+json")
    assert words in reply.data["detail"]
    assert api.get(f"/studies/{name}")["evaluations"] == 0


@pytest.mark.parametrize(
    "body", [b"{", b"[" * 100_000, b'{"a": 1, "a": 2}', b"\xff", json.dumps({"run": {}}).encode()]
)
def test_a_body_that_is_no_study_is_refused(api, body):
    assert api("POST", "/studies", body).status == 400


def test_a_study_names_no_file(api, name):
    outputs = {"curve": {"fit": {"file": "measured.csv", "column": 1}}}
    body = {"name": name, "budget": 5, "parameters": PARAMETERS, "outputs": outputs}
    assert api("POST", "/studies", body).status == 400


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://example.org"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
        {"Host": "rebound.example.org", "Sec_Fetch_Site": "same-origin"},
    ],
)
def test_another_origin_reads_and_changes_nothing(api, create, name, headers):
    create()
    for verb, path in ("GET", "/studies"), ("POST", f"/studies/{name}/pause"):
        reply = api(verb, path, **headers)
        assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (403, None)
    assert api.get(f"/studies/{name}")["state"] == "active"


def test_keys_in_latin_1_are_told_apart(api, create, name):
    create()
    first, second = (api.post(f"/studies/{name}/ask", Idempotency_Key=key) for key in "éè")
    assert first["trials"][0]["id"] != second["trials"][0]["id"]


def test_a_body_in_latin_1_is_refused_with_advice(api):
    reply = api("POST", "/studies", '{"name": "Träger"}'.encode("latin-1"))
    assert (reply.status, "UTF-8" in reply.data["detail"]) == (400, True)
