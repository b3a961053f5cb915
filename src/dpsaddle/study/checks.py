"""The jobs that are not sweeps: the search for counterexamples, and the empirical audit."""

from typing import Any

from dpsaddle.study.audit import audit
from dpsaddle.study.config import Lemmas
from dpsaddle.study.counterexamples import search
from dpsaddle.study.folder import StudyFolder, write_json
from dpsaddle.study.sensitivity import step_sensitivity
from dpsaddle.theory.lemmas import INEQUALITIES


def write_check(results: str, name: str) -> None:
    folder = StudyFolder.open(results)
    check, seed = folder.checks[name], folder.study.seed
    tables: dict[str, list[dict[str, Any]]]
    if isinstance(check, Lemmas):
        found = [search(key, check.instances, check.generations, seed) for key in INEQUALITIES]
        tables = {"lemmas": found}
    else:
        setting, tables = check.setting(), {"audit": [], "sensitivity": []}
        for key in check.methods:
            method = folder.catalog.method(key)
            about = {"method": key} | check.model_dump(include={"noise", "n", "epsilon", "eta"})
            tables["audit"] += [about | row for row in audit(method, setting, check.runs, seed)]
            tables["sensitivity"] += [
                about | row for row in step_sensitivity(method, setting, seed)
            ]
    write_json(folder.check_file(name), {"tables": tables})
