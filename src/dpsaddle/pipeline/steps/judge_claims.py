"""Give each claim its verdict, and list the tables on which the verdicts rest."""

from dpsaddle.experiments.registry import kinds
from dpsaddle.pipeline.execution import Task
from dpsaddle.study.analyse.table_files import read_table, write_table
from dpsaddle.study.analyse.verdicts import claims_table, findings
from dpsaddle.study.run.folder import write_json
from dpsaddle.support.files import file_hash


def run(task: Task) -> None:
    claims, manifest = task.outputs
    tables = {path.stem: read_table(path) for path in task.inputs}
    write_table(claims, claims_table(findings(tables, kinds().values())))
    study = {"study": task.folder.name, "seed": task.settings["seed"], "tables": list(tables)}
    hashes = {path.name: file_hash(path) for path in (*task.inputs, claims)}
    write_json(manifest, study | {"sha256": hashes})
