"""The manifests pass a real API server's strict dry run, at the restricted Pod Security level."""

import subprocess
from pathlib import Path

import pytest

from tests.support.processes import Process, eventually, free_port
from tests.support.tools import require

ROOT = Path(__file__).parents[2]
FOLDERS = ["base", "evaluator", "overlays/outside-redis", "../../tests/deploy/everything"]


@pytest.fixture(scope="module")
def kubectl(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("kubernetes"), free_port()
    store, peers = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
    subprocess.run([require("openssl"), "genrsa", "-out", folder / "key", "2048"], check=True)
    (folder / "tokens").write_text("secret,admin,1,system:masters\n")
    (folder / "config").touch()
    etcd = {"data-dir": folder / "etcd", "initial-cluster": f"default={peers}"}
    etcd |= dict.fromkeys(["listen-client-urls", "advertise-client-urls"], store)
    etcd |= dict.fromkeys(["listen-peer-urls", "initial-advertise-peer-urls"], peers)
    server = {"etcd-servers": store, "bind-address": "127.0.0.1", "secure-port": port}
    server |= {"cert-dir": folder, "token-auth-file": folder / "tokens"}
    server |= {"service-account-issuer": "test", "service-cluster-ip-range": "10.0.0.0/24"}
    server |= {"advertise-address": "127.0.0.1", "endpoint-reconciler-type": "none"}
    server |= {f"service-account-{kind}-file": folder / "key" for kind in ("key", "signing-key")}

    def kubectl(*words, **options):
        command = [require("kubectl"), f"--server=https://127.0.0.1:{port}", "--token=secret"]
        command += ["--insecure-skip-tls-verify", f"--kubeconfig={folder}/config"]
        command += [f"--cache-dir={folder}/cache", *words]
        return subprocess.run(command, capture_output=True, text=True, check=False, **options)

    def started(program, flags):
        return Process(require(program), *(f"--{key}={value}" for key, value in flags.items()))

    with started("etcd", etcd), started("kube-apiserver", server):
        eventually(lambda: kubectl("get", "namespace", "default").returncode == 0, 120)
        levels = [f"pod-security.kubernetes.io/{mode}=restricted" for mode in ("enforce", "warn")]
        kubectl("create", "namespace", "evotell")
        assert kubectl("label", "namespace", "default", "evotell", *levels).returncode == 0
        yield kubectl


def dry_run(kubectl, manifests):
    flags = "--dry-run=server", "--validate=strict", "--warnings-as-errors"
    return kubectl("apply", *flags, "-f", "-", input=manifests)


@pytest.mark.parametrize("folder", FOLDERS)
def test_they_are_accepted(kubectl, folder):
    done = dry_run(kubectl, kubectl("kustomize", ROOT / "deploy/kubernetes" / folder).stdout)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("fault", [("runAsNonRoot: true", "runAsUser: 0"), ("parallelism", "par")])
def test_a_planted_fault_is_not(kubectl, fault):
    manifests = kubectl("kustomize", ROOT / "deploy/kubernetes/evaluator").stdout
    assert dry_run(kubectl, manifests.replace(*fault)).returncode != 0
