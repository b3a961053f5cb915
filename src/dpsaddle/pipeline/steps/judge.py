"""The jobs that judge the paper's claims from the finished tables, and typeset summaries."""

from dpsaddle.evidence.findings import claims_table, findings
from dpsaddle.pipeline.execution import Task
from dpsaddle.report.gap_tables import gap_tables, in_latex
from dpsaddle.report.table_one import write_table_one
from dpsaddle.study.tables.files import read_unedited, write_table
from dpsaddle.study.tables.folder import write_json
from dpsaddle.support.files import file_hash, write_text


def judge_claims(task: Task) -> None:
    """Write a verdict for each of the paper's claims, and a manifest of the tables' hashes."""
    claims, manifest = task.outputs
    tables = read_unedited(task.inputs)
    write_table(claims, claims_table(findings(tables)))
    study = {"study": task.folder.name, "seed": task.settings["seed"], "tables": list(tables)}
    hashes = {path.name: file_hash(path) for path in (*task.inputs, claims)}
    write_json(manifest, study | {"sha256": hashes})


def typeset_table_1(task: Task) -> None:
    """Write a table that compares the measured exponents with those of the paper's Table 1."""
    write_table_one(read_unedited(task.inputs), *task.outputs)


def typeset_gaps(task: Task) -> None:
    """Write the mean gaps of a study's methods as LaTeX tables."""
    tables = gap_tables(read_unedited(task.inputs), task.settings["labels"])
    write_text(task.outputs[0], in_latex(tables))
