import subprocess
import sys

PROGRAM = """
import numpy as np
from evotell import Output, minimize

t = np.linspace(0, 1, 20)
outputs = {
    "cost": "minimize",
    "curve": Output(equals=0.3 * t + 0.16 * t**2, size=20),
    "strain": Output(max=0, size=20),
}

def simulate(x):
    return {"cost": x @ x, "curve": x[0] * t + x[1] ** 2 * t**2, "strain": x[0] * t - 1}

x = minimize(simulate, [(-1, 1)] * 2, budget=60, seed=1, outputs=outputs).x
print(*abs(x).round(4))
"""


def test_more_equalities_than_parameters_are_met():
    """In a process of its own, since SLSQP would corrupt its memory."""
    ended = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout) == (0, "0.3 0.4\n"), ended.stderr
