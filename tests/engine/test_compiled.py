"""The cache of compiled code."""

import os
import subprocess
import sys


def test_a_damaged_cache_is_compiled_again(tmp_path):
    code = "from dpsaddle.problems.constant import Ball, Constant\n"
    code += "Constant(2).operator(), print(Ball(1).project([3]))"
    own = os.environ | {"DPSADDLE_CACHE": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], env=own, check=True)
    indices = [*tmp_path.rglob("*.nbi")]
    for index in indices:
        index.write_bytes(b"")
    assert len(indices) > 1
    assert subprocess.check_output([sys.executable, "-c", code], env=own, text=True) == "[1.]\n"
