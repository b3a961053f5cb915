"""Delete the tables and figures that this study once had, and has no longer."""

from contextlib import suppress
from pathlib import Path

from dpsaddle.errors import InputError
from dpsaddle.pipeline.execution import Task
from dpsaddle.study.run.folder import StudyFolder, read_json
from dpsaddle.study.run.stamps import stamped_files
from dpsaddle.support.files import write_text


def run(task: Task) -> None:
    folder, kept = task.folder, task.settings["kept"]
    wanted = {folder.claims, folder.manifest, *folder.table_one, *map(folder.table, kept["tables"])}
    wanted |= {folder.results / name for name in kept["documents"]}
    wanted |= {folder.figure(name, end) for name in kept["figures"] for end in ("png", "pdf")}
    for path in sorted(_written_by_us(folder) - wanted):
        if path.suffix in (".csv", ".json", ".png", ".pdf") and path.exists():
            print(f"removing {path}")
            path.unlink()
    write_text(task.outputs[0], "")


def _written_by_us(folder: StudyFolder) -> set[Path]:
    """List the files that a study wrote, as a user's own may lie beside them."""
    files = stamped_files(folder)
    # Versions before 0.3 left no stamps, but a manifest and a caption for each figure.
    with suppress(InputError, KeyError):
        files |= set(map(folder.table, read_json(folder.manifest)["tables"]))
    for caption in folder.work.glob("captions/*.rst"):
        files |= {folder.figure(caption.stem, end) for end in ("png", "pdf")}
    return files
