"""Run one job: `python -P launch.py --step STEP --input SETTINGS.json ... --output ...`.

dpsaddle is imported from beside this file, so a job's conda environment need not have dpsaddle.
"""

import gc
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__main__":
    gc.set_threshold(200_000)  # collecting during imports would take a quarter of a short job
    spec = spec_from_file_location("dpsaddle", Path(__file__).parents[1] / "__init__.py")
    assert spec and spec.loader
    sys.modules["dpsaddle"] = package = module_from_spec(spec)
    spec.loader.exec_module(package)
    import_module("dpsaddle.pipeline.execution").main(sys.argv[1:])
    gc.freeze()  # and so would collecting at the exit
