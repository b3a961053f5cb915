"""Write a folder in which a user's own study runs."""

import itertools
import re
import shutil
import tempfile
from pathlib import Path

from dpsaddle.errors import InputError
from dpsaddle.support.files import workflow_home

COPIED = ("config", "profiles", "examples")
PARTS = ("Snakefile", *COPIED)
REPLACED = ("Snakefile", "environment.yml", "workflow")  # by an upgrade; all were copies once
SNAKEFILE = """\
# A study folder of dpsaddle. It runs the workflow of the installed version.
from dpsaddle.pipeline import installed_workflow

STUDY_FOLDER = workflow.basedir

include: installed_workflow()


rule study:
    input:
        rules.all.input,
"""


def write_study_folder(directory: Path) -> None:
    """Write a study folder, with the smoke study as its default and the paper's as paper.yaml."""
    if taken := [part for part in PARTS if (directory / part).exists()]:
        advice = "--upgrade replaces only the workflow"
        raise InputError(
            f"{directory} already holds {', '.join(taken)}; nothing was written ({advice})"
        )
    _install(directory, PARTS)


def upgrade_study_folder(directory: Path) -> tuple[Path, list[str]]:
    """Make an older study folder use the installed workflow, in place of its own copy.

    The result is the folder to which the copy was moved, and the profiles that were left alone.
    """
    snakefile = directory / "Snakefile"
    if not (snakefile.is_file() and b"dpsaddle" in snakefile.read_bytes()):
        raise InputError(f"{directory} is not a study folder of dpsaddle; nothing was written")
    if directory.resolve() == workflow_home().resolve():
        raise InputError(f"{directory} is the checkout itself, whose workflow is current")
    names = (directory / f"old-workflow-{number}" for number in itertools.count(1))
    kept = next(name for name in names if not name.exists())
    profiles = sorted(str(p.relative_to(directory)) for p in directory.glob("profiles/*/*.yaml"))
    # The default profile names our logger, so version 0.1's, which did not, is replaced.
    default = directory / "profiles" / "default" / "config.yaml"
    is_current = default.exists() and b"dpsaddle" in default.read_bytes()
    parts = REPLACED if is_current else (*REPLACED, "profiles/default")
    _install(directory, parts, kept)
    return kept, [name for name in profiles if is_current or "/default/" not in name]


def _install(directory: Path, parts: tuple[str, ...], kept: Path | None = None) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=directory) as scratch:
            _copy(workflow_home(), Path(scratch))
            for part in parts:
                if kept and (directory / part).exists():
                    (kept / part).parent.mkdir(parents=True, exist_ok=True)
                    (directory / part).rename(kept / part)
                if (Path(scratch) / part).exists():
                    (directory / part).parent.mkdir(exist_ok=True)
                    (Path(scratch) / part).rename(directory / part)
    except OSError as error:
        raise InputError(f"cannot write to {directory}: {error.strerror}") from None


def _copy(source: Path, target: Path) -> None:
    (target / "Snakefile").write_text(SNAKEFILE, "utf-8")
    for part in COPIED:
        for file in (source / part).rglob("*"):
            if file.is_file() and "__pycache__" not in file.parts:
                copy = target / file.relative_to(source)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, copy)  # without its mode, which may be read-only
    config = target / "config"
    (config / "config.yaml").rename(config / "paper.yaml")
    smoke = (config / "smoke.yaml").read_text(encoding="utf-8")
    (config / "config.yaml").write_text(re.sub("(?m)^name: .*", "name: my-study", smoke), "utf-8")
