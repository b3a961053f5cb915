"""The jobs that merge other jobs' rows into whole CSV tables and JSON files."""

from dpsaddle.pipeline.execution import Task
from dpsaddle.study.tables.assembly import assemble, read_rows, read_runs
from dpsaddle.study.tables.files import write_table
from dpsaddle.study.tables.folder import write_json
from dpsaddle.support.files import file_hash, write_text


def collect_table(task: Task) -> None:
    """Gather one table from the experiments that have rows in it, and note the table's hash."""
    name, sources = task.settings["table"], task.settings["sources"]
    if name == "runs":
        table = read_runs(task.inputs, sources)
    else:
        table = assemble(name, read_rows(task.inputs, sources).get(name, []))
    write_table(task.outputs[0], table)
    for checksum in task.outputs[1:]:
        write_text(checksum, file_hash(task.outputs[0]))


def save_evidence(task: Task) -> None:
    """Write the JSON file of proofs or instances with which a reader can recheck a claim."""
    items, rows = task.settings["items"], read_rows(task.inputs, task.settings["sources"])
    write_json(task.outputs[0], {items: rows.get(items, [])})
