"""An objective in the main script works in child processes as one from a module does."""

import subprocess
import sys

import pytest

from tests.support.processes import environment
from tests.support.studies import small_study

SCRIPTS = {
    "generator": "rng = np.random.default_rng()\ndef f(x): time.sleep(0.05); return rng.random()",
    "ctypes": "libc = ctypes.CDLL(None)\ndef f(x): return libc.abs(-3) + x[0]",
    "pool": (
        "def part(v): return v * v\n"
        "def f(x):\n    with multiprocessing.Pool(2) as pool: return sum(pool.map(part, x))"
    ),
}


@pytest.mark.parametrize("kind", SCRIPTS)
def test_a_global_of_the_script(service, client, name, tmp_path, kind):
    study = small_study(client, name, budget=6)
    (tmp_path / "job.py").write_text(
        f"import ctypes, multiprocessing, time, evotell, numpy as np\n{SCRIPTS[kind]}\n"
        "if __name__ == '__main__':\n"
        f"    evotell.Client({service.address!r}).study({name!r}).optimize(f, jobs=2)\n"
    )
    subprocess.run([sys.executable, tmp_path / "job.py"], env=environment(), check=True)
    assert len({trial.value for trial in study.trials()} - {None}) == 6
