import os
import uuid

import pytest

import evotell
from evotell_store.embedded import EmbeddedValkey
from tests.support.processes import Service
from tests.support.studies import plain_stub

for variable in [name for name in os.environ if name.startswith("EVOTELL_")]:
    del os.environ[variable]


@pytest.fixture(scope="session", autouse=True)
def state_home(tmp_path_factory):
    """Keeps unacknowledged results out of the home folder of whoever runs the tests."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def shared_redis(tmp_path_factory):
    """The address of the Valkey behind `service`."""
    with EmbeddedValkey(tmp_path_factory.mktemp("valkey"), "everysec") as valkey:
        yield valkey.address


@pytest.fixture(scope="session")
def service(shared_redis):
    """One service with a worker, for the tests that leave both alone."""
    with Service("--redis", shared_redis.url) as running:
        yield running


@pytest.fixture
def client(service):
    with evotell.Client(service.address, retry_for=30) as connected:
        yield connected


@pytest.fixture
def name():
    """A study name that no other test has."""
    return f"study-{uuid.uuid4().hex[:12]}"


@pytest.fixture
def valkey(tmp_path):
    """A Valkey of the test's own."""
    with EmbeddedValkey(tmp_path / "valkey", "everysec") as running:
        yield running


@pytest.fixture(scope="session")
def stub(service):
    return plain_stub(service.address)
