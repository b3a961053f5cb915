"""Where a page came from."""

import os
import platform
import subprocess
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from dpsaddle.experiments.design import Design
from dpsaddle.study.tables.files import read_table
from dpsaddle.study.tables.folder import StudyFolder
from dpsaddle.support.progress import duration

PACKAGES = (
    "dpsaddle",
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "matplotlib",
    "seaborn",
    "dp-accounting",
    "snakemake",
)


def provenance(
    design: Design, folder: StudyFolder, configs: list[str], root: str
) -> dict[str, str]:
    seconds = read_table(folder.work / "timings.csv")["all_seconds"].sum()
    versions = [f"Python {platform.python_version()}", *(f"{p} {_version(p)}" for p in PACKAGES)]
    return {
        "Commit": _commit(root),
        "Config": ", ".join(configs),
        "Seed": str(design.study.seed),
        "Versions": ", ".join(versions),
        "Machine": f"{_processor()}, {os.cpu_count()} cores, {platform.system()}",
        "Time": f"written {datetime.now(UTC):%Y-%m-%d %H:%M} UTC; "
        f"the loops took {duration(seconds)} of processor time",
    }


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # in a conda environment, we are imported from outside it
        return "not installed"


def _commit(root: str) -> str:
    def git(*words: str) -> str:
        return subprocess.check_output(
            ["git", "-C", root, *words], text=True, stderr=subprocess.DEVNULL
        )

    try:
        changed = git(
            "status", "--porcelain", "--", "src", "workflow", "config", "examples", "Snakefile"
        )
        return git("rev-parse", "HEAD").strip() + (" with uncommitted changes" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return "not in a git checkout"


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or "unknown processor")
