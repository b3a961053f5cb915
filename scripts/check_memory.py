"""Check each built-in problem's estimate of memory against the measured peak of `dpsaddle run`.

The estimate must be at least the peak, and at most three times it.
"""

import os
import subprocess
import sys

from dpsaddle.methods.cost import QUICK
from dpsaddle.study.config.catalog import PROBLEMS, Catalog
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.trial import Trial
from dpsaddle.study.run.lanes import cost_of

USUAL_D = 8
# At these the problem's own arrays matter more than the process.
LARGE_D = dict.fromkeys(PROBLEMS, 400_000) | dict.fromkeys(
    ("worst-group", "cvar", "chi-square"), 2000
)
LARGE_D |= dict.fromkeys(("affine", "bilinear", "matrix-game"), 1500)


def peak_mb(point):
    command = [sys.executable, "-m", "dpsaddle", "run", "--max-memory-mb=20000"]
    command += [
        f"--{key}={getattr(point, key)}"
        for key in ("method", "problem", "n", "d", "epsilon", "replicates")
    ]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    ratios = []
    for name in sys.argv[1:] or PROBLEMS:
        for method, n, d, replicates in (
            ("nispp-multi", 1024, USUAL_D, 16),
            ("nseg-single", 4096, 10 * USUAL_D, 16),
            ("nseg-single", 16, LARGE_D[name], 4),
        ):
            point = Point(method, name, n, d, 1.0 if n > 16 else 1000.0, replicates=replicates)
            estimate = cost_of(Trial(point, Catalog(), 0), replicates, QUICK).memory_mb
            ratios.append(estimate / (peak := peak_mb(point)))
            print(f"{name:20} d = {d:<8} {estimate:6.0f} MB for a peak of {peak:6.0f}", flush=True)
    print(f"The estimate is {min(ratios):.2f} to {max(ratios):.2f} times the peak.")
    sys.exit(not 1 <= min(ratios) <= max(ratios) <= 3)


if __name__ == "__main__":
    main()
