"""A result outlasts a restart of the service behind Traefik, which answers 404 or 500 meanwhile."""

import json
import threading

import pytest

import evotell
from tests.support.processes import Process, Service, eventually, free_port
from tests.support.studies import small_study
from tests.support.tools import require
from tests.support.web import status_of


@pytest.mark.parametrize("route", ["kept", "removed"])
def test_a_tell_is_repeated_through_the_proxys_errors(tmp_path, route):
    (routes := tmp_path / "routes").mkdir()
    front = f"127.0.0.1:{free_port()}"
    flags = f"--entrypoints.grpc.address={front}", f"--providers.file.directory={routes}"
    flags += "--global.checknewversion=false", "--providers.providersthrottleduration=100ms"

    def publish(address):
        routers = {"all": {"rule": "PathPrefix(`/`)", "service": "evotell"}} if address else {}
        servers = {"evotell": {"loadBalancer": {"servers": [{"url": f"h2c://{address}"}]}}}
        http = {"services": servers} | ({"routers": routers} if routers else {})
        (routes / "routes.yaml").write_text(json.dumps({"http": http}))
        eventually(lambda: (status_of(f"http://{front}") == 404) == (not address))
        eventually(lambda: status_of(f"http://{front}") is not None)

    with Service("--data-dir", tmp_path / "data") as service, Process(require("traefik"), *flags):
        eventually(lambda: status_of(f"http://{front}"))
        publish(service.address)
        with evotell.Client(front, retry_for=60) as client:
            study = small_study(client, "wing")
            (trial,) = study.ask()
            service.stop()
            if route == "removed":
                publish(None)
            back = threading.Timer(2, lambda: (service.start(), publish(service.address)))
            back.start()
            assert study.tell(trial, 1.5) == ["recorded"]
            back.join()
