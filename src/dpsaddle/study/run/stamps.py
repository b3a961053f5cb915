"""Which job made a file. Beside each file that it writes, a job leaves its stamp and the file's
hash, so a file from another config, from a job that outlived its run, or from a hand edit is
never taken for the job's."""

import json
import os
from pathlib import Path

from dpsaddle.study.run.folder import StudyFolder
from dpsaddle.support.files import file_hash, write_text


def record_of(results: Path, file: Path) -> Path:
    """Say where the stamp of a file of this study is kept."""
    name = os.path.relpath(file, results).replace("../", "")  # figures lie outside `results`
    return results / "work" / "stamps" / f"{name}.stamp"


def stamped_files(folder: StudyFolder) -> set[Path]:
    """List the tables, documents and figures that jobs have written."""
    places = (folder.results, folder.figures)
    files = (file for place in places for file in place.glob("*") if file.is_file())
    return {file for file in files if record_of(folder.results, file).exists()}


def write_stamp(results: Path, file: Path, stamp: str) -> None:
    write_text(record_of(results, file), json.dumps({"stamp": stamp, "sha256": file_hash(file)}))


def stamp_on(results: Path, file: Path) -> str | None:
    """Give the stamp of the job that wrote the file as it now is; None if no job did."""
    try:
        record = json.loads(record_of(results, file).read_bytes())
        return record["stamp"] if record["sha256"] == file_hash(file) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
