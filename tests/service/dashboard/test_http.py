import secrets
import ssl
from urllib.parse import urlencode

import pytest

from tests.service.dashboard.scenes import fetch, url_of
from tests.support.certificates import Authority
from tests.support.processes import Service, eventually

KEPT, REVOKED = secrets.token_hex(16), secrets.token_hex(16)
PAGES = [f"/studies/dashboard-wing{page}" for page in ("", "/trials", "/trials/3")]
PATHS = ["/", *PAGES, "/studies/dashboard-wing/trials.csv", "/static/chart.js"]

pytestmark = pytest.mark.usefixtures("finished")


@pytest.fixture(scope="module")
def token_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("dashboard") / "tokens"
    path.write_text(f"{KEPT}\n{REVOKED} read-only\n")
    return path


@pytest.fixture(scope="module")
def guarded(shared_redis, token_file):
    with Service("--redis", shared_redis.url, "--workers", 0, "--token-file", token_file) as one:
        yield one


def sign_in(service, token, wanted="/", **headers):
    form = urlencode({"token": token, "next": wanted}).encode()
    return fetch(f"{service.url}/sign-in", form, **headers)


@pytest.mark.parametrize("path", PATHS)
def test_without_tokens_only_loopback_names_are_answered(service, path):
    for host in "localhost:8080", "LOCALHOST", "127.0.0.1", "[::1]:8080", "[::1]":
        assert fetch(service.url + path, Host=host).status == 200
    for host in "example.test", "localhost.example.test:8080", "example.test@localhost", "":
        refusal = fetch(service.url + path, Host=host, X_Forwarded_Host="localhost")
        assert refusal.status == 403
        assert "--token-file" in refusal.text


def test_probes_answer_to_any_name(service):
    assert fetch(f"{service.url}/healthz", Host="example.test").status == 200


@pytest.mark.parametrize("path", PATHS)
def test_with_tokens_each_page_needs_one(guarded, path):
    url, cookie = guarded.url + path, f"evotell{guarded.url.rpartition(':')[2]}"
    for headers in {}, {"Authorization": "Bearer wrong"}, {"Cookie": f"{cookie}={KEPT}"}:
        assert fetch(url, **headers).status == 401
    assert fetch(url, Authorization=f"Bearer {KEPT}", Host="example.test").status == 200


def test_a_session_hides_its_token_and_ends_with_it(guarded, token_file, shared_redis):
    cookie = sign_in(guarded, REVOKED).headers["Set-Cookie"].partition(";")[0]
    assert fetch(guarded.url, Cookie=cookie).status == 200
    redis = shared_redis.connect()
    stored = [key + redis.get(key) for key in redis.scan_iter("evotell:session:*")]
    assert stored
    assert REVOKED.encode() not in b"".join([*stored, cookie.encode()])

    token_file.write_text(f"{KEPT}\n")
    eventually(lambda: fetch(guarded.url, Cookie=cookie).status == 401)


def test_signing_in_leads_only_to_the_dashboard(guarded):
    assert sign_in(guarded, KEPT, "/studies/a?trial=3").headers["Location"] == "./studies/a?trial=3"
    for wanted in "//example.test", "https://example.test", "/studies/a\r\nX: y":
        assert sign_in(guarded, KEPT, wanted).headers["Location"] == "./"
    assert sign_in(guarded, KEPT, Sec_Fetch_Site="cross-site").status == 403
    assert fetch(f"{guarded.url}/sign-in", b"\xff=\xfe").status == 400


def test_with_a_client_authority_pages_need_a_certificate(shared_redis, tmp_path):
    authority = Authority(tmp_path)
    cert, key = authority.server
    flags = "--tls-cert", cert, "--tls-key", key, "--tls-client-ca", authority.cert
    stranger, known = (ssl.create_default_context(cafile=authority.cert) for _ in range(2))
    known.load_cert_chain(*authority.client)
    with Service("--redis", shared_redis.url, "--workers", 0, *flags) as mutual:
        for path in PATHS:
            assert fetch(mutual.url + path, context=stranger).status == 403
            assert fetch(mutual.url + path, context=known, Host="example.test").status == 200


@pytest.mark.parametrize("path", ["/", *PAGES, "/studies/none", "/none"])
def test_every_page_has_a_strict_policy(service, path):
    policy = fetch(service.url + path).headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_wrong_addresses_are_explained(service, finished):
    url = url_of(service, finished.name)
    assert "There is no study" in fetch(url_of(service, "none")).text
    for wrong, status in (f"{url}x/trials.csv", 404), (f"{url}%00", 404), (f"{url}?trial=-1", 400):
        assert fetch(wrong).status == status
    assert fetch(f"{url}?trial=99999999&parameter=99999999").status == 200
    assert "no output &#39;mass&#39; to plot" in fetch(f"{url}?output=mass").text
    assert fetch(url, b"").status == 405


def test_the_list_comes_in_pages(service, client, name):
    for index in range(51):
        client.create_study(f"{name}-{index:02}", [(0, 1)], budget=10)
    assert f'href="?after={name}-49"' in fetch(f"{service.url}/?after={name}").text
    following = fetch(f"{service.url}/?after={name}-49").text
    assert f"{name}-50" in following
    assert f"{name}-49" not in following
    for study in client.studies():
        if study.name.startswith(name):
            study.delete()
