"""The embedded server on a small file system that fills up. Needs root, to mount it."""

import subprocess
from contextlib import suppress

import pytest

import evotell
from tests.support.processes import Service, eventually
from tests.support.studies import finish, small_study, sphere


@pytest.fixture
def disk(tmp_path):
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "none", tmp_path], check=True)
    yield tmp_path
    subprocess.run(["umount", tmp_path], check=True)


@pytest.mark.parametrize("fsync", ["always", "everysec"])
def test_the_cause_is_named_reads_go_on_and_so_does_work_once_there_is_room(disk, fsync):
    with (
        Service("--data-dir", disk / "data", "--fsync", fsync) as service,
        evotell.Client(service.address, retry_for=0) as hasty,
        evotell.Client(service.address, retry_for=60) as patient,
    ):
        study = small_study(hasty, "wing", budget=500)
        study.optimize(sphere, n_trials=20)
        with suppress(OSError):
            (disk / "filler").write_bytes(bytes(2**26))

        def names_the_disk():
            try:
                study.tell(trials := study.ask(timeout=1), [1.0] * len(trials))
            except (evotell.Unavailable, TimeoutError) as error:
                return "disk" in str(error)
            return False

        eventually(names_the_disk)
        assert patient.study("wing").status().evaluations >= 20
        (disk / "filler").unlink()
        patient.study("wing").release()
        assert finish(patient.study("wing")).evaluations == 500
