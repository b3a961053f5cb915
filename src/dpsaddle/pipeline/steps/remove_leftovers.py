"""Delete the results of jobs that this study once had and no longer has. Users' files stay."""

from pathlib import Path

from dpsaddle.pipeline.execution import Task
from dpsaddle.support.files import write_text


def run(task: Task) -> None:
    folder, work = task.folder, task.folder.work
    kept = {tuple(parts) for parts in task.settings["kept"]}  # (rule, name, settings file)
    made = {file.parts[-3:] for file in work.glob("settings/*/*/*.json")}
    made = {job for job in made if job[0] != "remove_leftovers"}
    old_parts = {(name, Path(file).stem) for rule, name, file in made - kept if rule == "parts"}
    leftovers = [file for file in work.rglob("*") if (file.parent.name, file.stem) in old_parts]
    leftovers += work.glob("logs/write_settings/*/*/*.log")
    for rule, name in {job[:2] for job in made} - {job[:2] for job in kept}:
        leftovers += work.glob(f"settings/{rule}/{name}/*")
        leftovers += {
            "collect_table": [folder.table(name), work / "checksums" / f"{name}.sha256"],
            "save_evidence": [folder.results / f"{name}.json"],
            "draw_figure": [folder.figure(name, "png"), folder.figure(name, "pdf")],
        }.get(rule, [])
    for path in leftovers:
        path.unlink(missing_ok=True)
    write_text(task.outputs[0], "")
