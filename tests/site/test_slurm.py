"""The SLURM example and `evotell run`, on a cluster of one node that they start. Needs root."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.processes import Process, environment, eventually, free_port
from tests.support.tools import require

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def cluster(service):
    """The variables of a user's shell."""
    with tempfile.TemporaryDirectory() as name:
        folder, host = Path(name), socket.gethostname().partition(".")[0]
        folder.chmod(0o755)
        (key := folder / "munge.key").write_bytes(os.urandom(64))
        key.chmod(0o400)
        (config := folder / "slurm.conf").write_text(f"""
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/node.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName={host} NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=ALL Default=YES
""")
        files = [f"--{each}-file={folder}/{each}" for each in ("pid", "seed", "log")]
        munge = require("munged"), "-Ff", f"--socket={folder}/munge", f"--key-file={key}", *files
        variables = {
            "SLURM_CONF": str(config),
            "EVOTELL_ADDRESS": service.address,
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
        }
        with Process(*munge):
            eventually((folder / "munge").exists)
            with (
                Process(require("slurmctld"), "-D", env=variables),
                Process(require("slurmd"), "-D", env=variables),
            ):
                eventually(lambda: slurm(variables, "sinfo", "-ho", "%T") == "idle")
                yield variables


def slurm(variables, *command):
    done = subprocess.run(
        command, env=environment(**variables), capture_output=True, text=True, check=False
    )
    return done.stdout.strip()


@pytest.fixture
def example(tmp_path, client):
    yield Path(shutil.copytree(ROOT / "examples/slurm", tmp_path / "slurm"))
    client.study("nozzle").delete()


def test_a_refused_job_stops_with_the_cause(cluster, client, example):
    with Process(example / "submit.sh", env=cluster | {"SBATCH_PARTITION": "none"}) as submit:
        assert submit.popen.wait() == 1
        assert "invalid partition" in submit.log.lower()
    status = client.study("nozzle").status()
    assert (status.evaluations, status.running) == (0, 0)


def test_a_cancelled_task_gives_its_trial_back_at_once(cluster, client, example):
    task, stall = example / "task.sh", "if mkdir stalled 2>/dev/null; then sleep 600; fi"
    task.write_text(task.read_text().replace("  LC_ALL=C", f"  {stall}; LC_ALL=C"))
    with Process(example / "submit.sh", env=cluster) as submit:
        eventually(lambda: (example / "stalled").exists())
        eventually(lambda: client.study("nozzle").status().evaluations == 3)
        slurm(cluster, "scancel", "--me")
        assert submit.popen.wait() == 0, submit.log
    status = client.study("nozzle").status()
    assert (status.evaluations, status.failed) == (6, 0)


def test_a_cancelled_run_says_that_it_was_interrupted(cluster, client, tmp_path):
    (file := tmp_path / "study.toml").write_text(
        'name = "slow"\nbudget = 9\n[parameters]\nx = [500, 600]\n[run]\ncommand = ["sleep", "{x}"]'
    )
    log = tmp_path / "log"
    job = slurm(cluster, "sbatch", "--parsable", "-o", log, f"--wrap=evotell run {file} --jobs 3")
    eventually(lambda: len(list(tmp_path.glob("*/attempts/*/stdout.txt"))) == 3)
    slurm(cluster, "scancel", job)
    eventually(lambda: "Interrupted" in log.read_text())
    status = client.study("slow").status()
    assert (status.evaluations, status.running) == (0, 0)
    assert "failed" not in log.read_text()
