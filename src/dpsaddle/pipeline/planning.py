"""Work out the settings and the cost of each of a study's jobs. Nothing is run or written here.

A simulation's output file is named by a hash of its settings, so a change gives a new file. A table
or figure keeps its name, and is made again because the file that holds its settings is new.
"""

import inspect
import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.experiments.computation import Computation
from dpsaddle.experiments.design import Design
from dpsaddle.experiments.sweep import Sweep
from dpsaddle.figures.listing import plots_of
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.cost import Cost
from dpsaddle.pipeline.job import JOB_START_SECONDS, REPORT_MB, Job
from dpsaddle.pipeline.plugin_inputs import edited_files
from dpsaddle.pipeline.schedule import Work, earlier_parts, packed, parts_of
from dpsaddle.pipeline.sources import Code, fingerprint, hash_of, library_versions
from dpsaddle.plotting.plot import Plot
from dpsaddle.study.config.catalog import FILE_READER
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.config.plugin_files import helpers_of
from dpsaddle.study.config.point import Point
from dpsaddle.study.tables.folder import StudyFolder
from dpsaddle.support.files import PACKAGE, locate

FIGURE_SECONDS = 2.0
PAGE_SECONDS = 4.0
ACCOUNT_SECONDS = 0.02  # for each point
# The rule that makes a sweep's rows, after the rule that runs it.
FITTED_BY = {
    "run_methods": "fit_exponents",
    "run_lower_bounds": "fit_worst_case",
    "account_privacy": "account_privacy",
}


class Planner:
    """A planner lists a study's `jobs`, in an order in which they can run."""

    def __init__(self, design: Design, origin: dict[str, list[str]], base: Path = Path()) -> None:
        """Plan all jobs, for a study whose folders `results` and `figures` lie in `base`.

        `origin` has the config's files and overrides, for the commands that the report shows.
        """
        self.design, self.study, self.folder = design, design.study, StudyFolder(design.study.name)
        self.origin, self._work_so_far = origin, base / self.folder.work
        self._plugin_inputs = cache(self._inputs_of)
        self.jobs: list[Job] = []
        self._rows: dict[str, dict[str, Job]] = defaultdict(dict)  # by experiment and source
        self._fingerprints = cache(self._fingerprints_of)
        for entry, experiments in _sharing_jobs(design.experiments.values()).items():
            if isinstance(experiments[0], Sweep):
                self._plan_sweeps(entry, experiments)
            else:
                self._plan_computations(entry, experiments)
        self._plan_tables()
        for plot in plots_of(design):
            self._plan_figure(plot)
        self._plan_page()

    def _plan_sweeps(self, entry: str, sweeps: list[Any]) -> None:
        rule, trials = sweeps[0].rule, [t for s in sweeps for t in self.design.trials[s.name]]
        earlier = earlier_parts(self._work_so_far, rule, entry, self.study.seed)
        parts = parts_of(trials if sweeps[0].is_run else [], self.study.job_seconds, earlier)
        keys = sorted(self._plan_runs(rule, entry, part).output.stem for part in parts)
        plugins = self.design.catalog.plugins_for(name for s in sweeps for name in s.uses())
        settings = {"seed": self.study.seed, "band": self.study.band, "plugins": plugins}
        settings |= {"experiments": [_keys_of(sweep) for sweep in sweeps], "parts": keys}
        code = self._code("tabulate", map(type, sweeps), plugins, [t.point for t in trials])
        settings["folders"] = self.design.catalog.folders_of(code.users)  # which commands name
        seconds = ACCOUNT_SECONDS * len(trials)
        job = self._add(FITTED_BY[rule], entry, settings, code, seconds)
        for sweep in sweeps:
            self._rows[sweep.name][sweep.name] = job

    def _plan_runs(self, rule: str, entry: str, part: list[Work]) -> Job:
        """Plan one simulation job, and the job that draws its datasets beforehand."""
        blocks = [work.settings for work in part]
        points = [Point(**block["point"]) for block in blocks]
        plugins = self.design.catalog.plugins_for(name for work in part for name in work.uses)
        code = self._code("simulate", [], plugins, points)
        code = code._replace(unused=self._other_methods({point.method for point in points}))
        settings = {"seed": self.study.seed, "plugins": plugins, "blocks": blocks}
        job = self._add(rule, entry, settings, code, *_cost_of(part))
        datasets = self.folder.work / "generate_datasets" / entry / f"{job.output.stem}.npz"
        cost = Cost(JOB_START_SECONDS, REPORT_MB)
        quick = replace(job, rule="generate_datasets", output=datasets, cost=cost, is_long=False)
        self.jobs.insert(-1, quick)
        return job

    def _plan_computations(self, entry: str, experiments: list[Experiment]) -> None:
        work: list[Work] = []
        made_by: dict[str, Job] = {}
        for experiment in experiments:
            for name, cost in self.design.parts[experiment.name].items():
                piece = {"source": f"{experiment.name}/{name}", "part": name}
                work.append(
                    Work({"experiment": _keys_of(experiment), **piece}, cost, experiment.uses())
                )
        for part in packed(work, self.study.job_seconds):
            pieces = [own.settings for own in part]
            plugins = self.design.catalog.plugins_for(name for own in part for name in own.uses)
            kinds = (type(self.design.experiments[own["experiment"]["name"]]) for own in pieces)
            settings = {"seed": self.study.seed, "plugins": plugins, "pieces": pieces}
            code = self._code("compute", kinds, plugins)
            job = self._add(experiments[0].rule, entry, settings, code, *_cost_of(part))
            made_by |= {own["source"]: job for own in pieces}
        for own in (item.settings for item in work):
            self._rows[own["experiment"]["name"]][own["source"]] = made_by[own["source"]]

    def _plan_tables(self) -> None:
        def add(rule: str, name: str, file: str, **settings: Any) -> None:
            code = self._code("collect" if "sources" in settings else "judge")
            self._add(rule, name, settings, code, output=self.folder.results / file)

        filled_by = self.design.experiments_by_table()
        for name, experiments in filled_by.items():
            file = "work/timings.csv" if name == "timings" else f"{name}.csv"
            rows = self._rows_of(experiments, with_runs=name == "runs")
            add("collect_table", name, file, table=name, **rows)
        documents = defaultdict(list)
        for name, experiment in self.design.experiments.items():
            if isinstance(experiment, Computation) and experiment.document:
                documents[experiment.document].append(name)
        for (file, items), experiments in documents.items():
            add("save_evidence", Path(file).stem, file, items=items, **self._rows_of(experiments))
        tables = sorted(filled_by)
        add("judge_claims", "all", "claims.csv", seed=self.study.seed, tables=tables)
        add("typeset_table_1", "all", "table1.md")
        add("typeset_gaps", "all", "gaps.tex", labels=self.study.labels, tables=tables)

    def _plan_figure(self, plot: Plot) -> None:
        module = plot.draw.split(":")[0].removeprefix("dpsaddle.").replace(".", "/")
        look = self.study.model_dump(include={"labels", "figure_width", "plain_figures"})
        catalog = self.design.catalog
        look["plug_ins"] = sorted(catalog.plugin_of.keys() & catalog.methods.keys())
        rows = self._rows_of(plot.experiments, with_runs=module == "figures/rates")
        settings = {"plot": plot._asdict(), "look": look, **rows}
        code = self._code("draw_figure", [f"{module}.py"])
        output = self.folder.figure(plot.name, "png")
        self._add("draw_figure", plot.name, settings, code, FIGURE_SECONDS, output=output)

    def _plan_page(self) -> None:
        """Plan the job that writes the HTML report, and a later job that deletes stale results."""
        points = [trials[0].point for trials in self.design.trials.values()]
        kinds = map(type, self.design.experiments.values())
        code = self._code("write_report", ["report", *kinds], self.study.plugins, points)
        config = self.study.model_dump(mode="json", exclude_defaults=True)
        settings, page = {"config": config, "origin": self.origin}, self.folder.page
        self._add("write_report", "all", settings, code, PAGE_SECONDS, output=page)
        kept = sorted(job.settings_file.parts[-3:] for job in self.jobs)
        code, tidied = self._code("remove_leftovers"), self.folder.work / "tidied"
        self._add("remove_leftovers", "all", {"kept": kept}, code, output=tidied)

    def _add(
        self,
        rule: str,
        name: str,
        settings: dict[str, Any],
        code: Code,
        seconds: float = 0.0,
        memory_mb: float = REPORT_MB,
        output: Path | None = None,
    ) -> Job:
        """Add a job to the plan. Without an `output`, its file is named by its settings' hash."""
        settings = settings | self._fingerprints(code)
        if plugins := tuple(settings.get("plugins", ())):
            settings |= self._plugin_inputs(plugins)
        key, work = f"{fingerprint(settings)}.json", self.folder.work
        file = work / "settings" / (rule if output else "parts") / name / key
        cost = Cost(JOB_START_SECONDS + seconds, memory_mb)
        is_long = "blocks" in settings or "pieces" in settings
        job = Job(rule, name, settings, file, output or work / rule / name / key, cost, is_long)
        if job.minutes > (limit := self.study.max_job_minutes or job.minutes):
            raise InputError(
                f"key 'max_job_minutes': the job {rule} {name} would ask a cluster for "
                f"{job.minutes:,} minutes, above {limit:g}; lower n or job_seconds"
            )
        self.jobs.append(job)
        return job

    def _code(
        self,
        step: str,
        modules: Iterable[Any] = (),
        plugins: Iterable[str] = (),
        points: Iterable[Point] = (),
    ) -> Code:
        """List the files whose change should rerun a job: its modules, plug-ins and data files."""
        data = {self.design.catalog.data_file(p.problem, p.options) or "" for p in points} - {""}
        readers = [import_module(FILE_READER)] if data else []
        ours = {f"pipeline/steps/{step}.py", *map(_file_of, [*modules, *readers])}
        return Code(tuple(sorted(ours)), (), tuple(sorted({*plugins, *data})))

    def _fingerprints_of(self, code: Code) -> dict[str, Any]:
        files = code.files(self.design.catalog.roots)
        return {
            "code": code._asdict(),
            "code_hash": hash_of(files),
            "libraries": library_versions(files),
        }

    def _inputs_of(self, plugins: tuple[str, ...]) -> dict[str, Any]:
        """List the paths of the plug-ins and of the user's modules that the plug-ins import.

        Also list each file that has changed since a job with these plug-ins first read the file.
        """
        paths = [locate(name, self.design.catalog.roots) for name in plugins]
        found = sorted(
            os.path.relpath(file) for path in paths for file in (path, *helpers_of(path))
        )
        return {"found_at": found, "edited": edited_files(self._work_so_far, plugins)}

    def _rows_of(self, experiments: Iterable[str], with_runs: bool = False) -> dict[str, list[str]]:
        """List the job output files with these experiments' results, and the JSON keys to read."""
        jobs = {source: job for name in experiments for source, job in self._rows[name].items()}
        files = [job.output.relative_to(self.folder.work) for job in dict.fromkeys(jobs.values())]
        files += [file.with_suffix(".csv") for file in files if with_runs]
        return {"sources": list(jobs), "files": [*map(str, files)]}

    def _other_methods(self, names: Iterable[str]) -> tuple[str, ...]:
        """List the source files of the built-in methods that the named methods do not use."""
        classes = [type(self.design.catalog.method(name)) for name in names]
        bases = {base for method in classes for base in method.__mro__}
        used = {_file_of(base) for base in bases if base.__module__.startswith("dpsaddle.")}
        return tuple(sorted({_file_of(type(method)) for method in METHODS.values()} - used))


def _sharing_jobs(experiments: Iterable[Experiment]) -> dict[str, list[Experiment]]:
    """Group the experiments that come from one config item and use the same Snakemake rule."""
    by_entry: dict[str, dict[str, list[Experiment]]] = defaultdict(lambda: defaultdict(list))
    for experiment in experiments:
        by_entry[experiment.entry][experiment.rule].append(experiment)
    return {
        entry if len(by_rule) == 1 else f"{entry}+{rule}": own
        for entry, by_rule in by_entry.items()
        for rule, own in by_rule.items()
    }


def _keys_of(experiment: Experiment) -> dict[str, Any]:
    keys = experiment.model_dump(mode="json", exclude_defaults=True, exclude={"reason", "figures"})
    return keys | {"kind": experiment.kind}


def _cost_of(part: list[Work]) -> tuple[float, float]:
    return sum(work.cost.seconds for work in part), max(work.cost.memory_mb for work in part)


def _file_of(item: Any) -> str:
    if isinstance(item, str):
        return item
    path = Path(inspect.getfile(item))
    return str(path.relative_to(PACKAGE) if path.is_relative_to(PACKAGE) else path)
