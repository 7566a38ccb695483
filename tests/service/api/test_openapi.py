"""The OpenAPI file is held against the running service."""

import subprocess

from tests.support.api import Api
from tests.support.processes import Service, environment
from tests.support.tools import require

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
]
# Most made-up names are not found, so a study with results stands in. It is kept from deletion.
CONFIG = """
[parameters]
"path.name" = "wing"
"""


def test_schemathesis_finds_nothing(valkey, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    with Service("--redis", valkey.address.url) as service:
        api = Api(service.url)
        outputs = {"mass": "minimize", "load": {"max": 1}}
        study = {"name": "wing", "budget": 2, "parameters": {"x": [0, 1]}, "outputs": outputs}
        api.post("/studies", study)
        results = [{"params": {"x": x}, "outputs": {"mass": x, "load": 1}} for x in (0.1, 0.2)]
        api.post("/studies/wing/add", results)
        command = [require("schemathesis"), "run", f"{service.url}/api/v1/openapi.json"]
        command += ["--seed=1", "--max-examples=8", "--phases=examples,fuzzing"]
        command += [f"--checks={','.join(CHECKS)}", "--generation-database=none"]
        # An Ask waits, and the other two would leave the rest nothing to answer with.
        apart = "^(Ask|DeleteStudy|PauseStudy)$"
        for flag in "--exclude-operation-id-regex", "--include-operation-id-regex":
            done = subprocess.run(
                [*command, flag, apart],
                cwd=tmp_path,
                env=environment(NO_PROXY="*"),
                capture_output=True,
                text=True,
                check=False,
            )
            assert done.returncode == 0, done.stdout + done.stderr
            api("DELETE", "/studies/wing")
            api.post("/studies", study | {"target": 1})
            api.post("/studies/wing/add", results)
