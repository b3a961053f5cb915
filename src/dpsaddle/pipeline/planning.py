"""From a study's design to its jobs, stage by stage. Nothing is run or written."""

import inspect
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.experiments.registry import kinds, plots_of
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.cost import Cost
from dpsaddle.pipeline import job_costs
from dpsaddle.pipeline.job import Job
from dpsaddle.pipeline.schedule import EarlierPart, Work, packed, parts_of
from dpsaddle.pipeline.sources import Code, fingerprint, hash_of, library_versions
from dpsaddle.plotting.plot import Plot
from dpsaddle.study.analyse.assembly import TIMINGS
from dpsaddle.study.config.design import Design
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.config.point import Point
from dpsaddle.study.config.sweep import Sweep
from dpsaddle.study.run.dataset_files import blocks_in
from dpsaddle.study.run.folder import StudyFolder
from dpsaddle.support.files import PACKAGE

# The rule that makes a sweep's rows, after the rule that runs it.
FITTED_BY = {
    "run_methods": "fit_exponents",
    "run_lower_bounds": "fit_worst_case",
    "account_privacy": "account_privacy",
}


class Planner:
    """A planner lists a study's `jobs` in an order in which they can run."""

    def __init__(self, design: Design, configs: Sequence[str], overrides: Sequence[str]) -> None:
        """`configs` and `overrides` are what the page needs to give the commands of this study."""
        self.design, self.study, self.folder = design, design.study, StudyFolder(design.study.name)
        self.jobs: list[Job] = []
        self._stamps: dict[Path, str] = {}
        self._rows: dict[str, dict[str, Path]] = defaultdict(dict)  # by experiment and source
        self._fingerprints = cache(self._fingerprints_of)

        for entry, experiments in _sharing_jobs(design.experiments.values()).items():
            if isinstance(experiments[0], Sweep):
                self._plan_sweeps(entry, experiments)
            else:
                self._plan_computations(entry, experiments)
        tables, documents, plots = design.sources_of_tables(), self._documents(), plots_of(design)
        self._plan_removal(tables, documents, plots)
        self._plan_tables(tables, documents)
        for plot in plots:
            self._plan_figure(plot)
        self._plan_report(tables, plots, {"files": list(configs), "overrides": list(overrides)})

    def _plan_sweeps(self, entry: str, sweeps: list[Any]) -> None:
        rule, trials = sweeps[0].rule, [t for s in sweeps for t in self.design.trials[s.name]]
        run = trials if sweeps[0].is_run else []
        parts = parts_of(run, self.study.job_seconds, self._earlier_parts(rule, entry))
        runs = sorted(self._plan_runs(rule, entry, part) for part in parts)
        output, plugins = self.folder.rows(FITTED_BY[rule], entry), self._plugins(sweeps)
        for sweep in sweeps:
            self._rows[sweep.name][sweep.name] = output
        experiments = [_keys_of(sweep) for sweep in sweeps]
        self._add(
            FITTED_BY[rule],
            {"entry": entry},
            step="tabulate",
            settings=self._seeded(plugins=plugins, band=self.study.band, experiments=experiments),
            inputs=runs,
            outputs=[output],
            seconds=job_costs.ACCOUNT_SECONDS * len(trials),
            modules=map(type, sweeps),
            users=[*plugins, *self._data_files(trial.point for trial in trials)],
        )

    def _earlier_parts(self, rule: str, entry: str) -> Iterator[EarlierPart]:
        for path in sorted(self.folder.datasets(entry, "any").parent.glob("*.npz")):
            if blocks := blocks_in(path):
                yield EarlierPart(blocks, self.folder.part(rule, entry, path.stem).exists())

    def _plan_runs(self, rule: str, entry: str, part: list[Work]) -> Path:
        points = [work.settings for work in part]
        names = {"entry": entry, "part": fingerprint(points)}
        datasets, gaps = self.folder.datasets(**names), self.folder.part(rule, **names)
        plugins = self.design.catalog.plugins_for(name for work in part for name in work.uses)
        run = [Point(**block["point"]) for block in points]
        code: dict[str, Any] = {
            "users": [*plugins, *self._data_files(run)],
            "unused": self._other_methods({point.method for point in run}),
        }
        settings = self._seeded(plugins=plugins)
        self._add(
            "generate_datasets",
            names,
            settings=settings | {"points": points},
            outputs=[datasets],
            **code,
        )
        self._add(
            rule,
            names,
            step="run_methods",
            settings=settings,
            inputs=[datasets],
            outputs=[gaps],
            **_cost_of(part),
            **code,
        )
        return gaps

    def _plan_computations(self, entry: str, experiments: list[Experiment]) -> None:
        rule, work = experiments[0].rule, []
        for experiment in experiments:
            for name, cost in self.design.parts[experiment.name].items():
                source = f"{experiment.name}/{name}"
                settings = {"source": source, "experiment": _keys_of(experiment), "part": name}
                work.append(Work(settings, cost, experiment.uses()))
                self._rows[experiment.name][source] = Path()  # this keeps the parts in order
        for part in packed(work, self.study.job_seconds):
            names = {"entry": entry, "part": fingerprint([w.settings["source"] for w in part])}
            output, own = self.folder.part(rule, **names), [w.settings for w in part]
            plugins = self.design.catalog.plugins_for(name for w in part for name in w.uses)
            for piece in own:
                self._rows[piece["experiment"]["name"]][piece["source"]] = output
            self._add(
                rule,
                names,
                step="compute",
                settings=self._seeded(plugins=plugins, parts=own),
                outputs=[output],
                **_cost_of(part),
                modules=[type(self.design.experiments[s["experiment"]["name"]]) for s in own],
                users=plugins,
            )

    def _plan_removal(
        self, tables: Iterable[str], documents: Iterable[str], plots: list[Plot]
    ) -> None:
        kept = {"tables": sorted(tables), "documents": sorted(documents)}
        kept["figures"] = sorted(plot.name for plot in plots)
        self._add("remove_leftovers", settings={"kept": kept}, outputs=[self.folder.tidied])

    def _plan_tables(self, tables: dict[str, list[str]], documents: dict[str, str]) -> None:
        folder = self.folder
        for name, experiments in tables.items():
            sources, files = self._rows_of(experiments)
            self._add(
                "collect_table",
                {"table": name},
                settings={"table": name, "sources": sources},
                inputs=[folder.tidied, *files],
                outputs=[folder.table(name)],
            )
        for name, kind in documents.items():
            sources, files = self._rows_of(self.design.names_of(kind))
            self._add(
                "save_evidence",
                {"document": name.removesuffix(".json")},
                settings={"kind": kind, "sources": sources},
                inputs=files,
                outputs=[folder.results / name],
                modules=[kinds()[kind]],
            )
        self._add(
            "judge_claims",
            settings=self._seeded(),
            inputs=[folder.table(name) for name in tables if name != TIMINGS],
            outputs=[folder.claims, folder.manifest],
            modules=kinds().values(),
        )
        self._add("typeset_table_1", inputs=[folder.table("rates")], outputs=folder.table_one)
        self._add(
            "typeset_gaps",
            settings={"labels": self.study.labels},
            inputs=[folder.table(name) for name in ("gaps", "worst") if name in tables],
            outputs=[folder.typeset_gaps],
        )

    def _plan_figure(self, plot: Plot) -> None:
        sources, files = self._rows_of(plot.experiments)
        look = self.study.model_dump(include={"labels", "figure_width", "plain_figures"})
        draw = f"{plot.draw.__module__}:{plot.draw.__name__}"
        self._add(
            "draw_figure",
            {"figure": plot.name},
            settings={"plot": plot._asdict() | {"draw": draw}, "sources": sources, "look": look},
            inputs=[self.folder.tidied, *files],
            outputs=[self.folder.figure(plot.name, suffix) for suffix in ("png", "pdf")],
            seconds=job_costs.FIGURE_SECONDS,
            modules=[plot.draw],
        )

    def _plan_report(
        self, tables: Iterable[str], plots: list[Plot], origin: dict[str, list[str]]
    ) -> None:
        folder, points = self.folder, (trials[0].point for trials in self.design.trials.values())
        study = self.study.model_dump(mode="json", exclude_defaults=True)
        pictures = [folder.figure(plot.name, "png") for plot in plots]
        self._add(
            "write_report",
            settings={"config": study, "origin": origin},
            inputs=[folder.claims, folder.manifest, *map(folder.table, tables), *pictures],
            outputs=[folder.page],
            seconds=job_costs.PAGE_SECONDS,
            modules=["experiments", "report"],
            users=[*self.study.plugins, *self._data_files(points)],
        )

    def _add(
        self,
        rule: str,
        wildcards: dict[str, str] | None = None,
        *,
        outputs: list[Path],
        step: str = "",
        settings: dict[str, Any] | None = None,
        inputs: Iterable[Path] = (),
        seconds: float = 0.0,
        memory_mb: float = job_costs.REPORT_MB,
        modules: Iterable[Any] = (),
        unused: Iterable[str] = (),
        users: Iterable[str] = (),
    ) -> None:
        """Add a job. `modules` are classes, functions or folders that it runs beside its step."""
        step = step or rule
        ours = {f"pipeline/steps/{step}.py", *map(_file_of, modules)}
        if any(not name.endswith(".py") for name in users):
            ours.add("userdata/encoding.py")
        code = Code(*(tuple(sorted(set(names))) for names in (ours, unused, users)))
        job = Job(
            rule,
            wildcards or {},
            step,
            settings or {},
            {path: self._stamps[path] for path in inputs},
            outputs,
            code,
            *self._fingerprints(code),
            Cost(job_costs.JOB_START_SECONDS + seconds, memory_mb),
        )
        if job.minutes > (limit := self.study.max_job_minutes or job.minutes):
            raise InputError(
                f"key 'max_job_minutes': the job {job.title} would ask a cluster for "
                f"{job.minutes:,} minutes, above {limit:,g}; lower n or job_seconds"
            )
        self.jobs.append(job)
        self._stamps |= dict.fromkeys(outputs, job.stamp)

    def _fingerprints_of(self, code: Code) -> tuple[str, dict[str, str]]:
        files = code.files(self.design.catalog.roots)
        return hash_of(files), library_versions(files)

    def _seeded(self, **settings: Any) -> dict[str, Any]:
        return {"seed": self.study.seed} | settings

    def _rows_of(self, experiments: Iterable[str]) -> tuple[list[str], list[Path]]:
        """Give the sources of these experiments' rows in order, and the files that hold them."""
        files = {source: path for name in experiments for source, path in self._rows[name].items()}
        return list(files), list(dict.fromkeys(files.values()))

    def _documents(self) -> dict[str, str]:
        """Give, by file name, the kind that writes it."""
        return {name: e.kind for e in self.design.experiments.values() for name in e.documents({})}

    def _plugins(self, experiments: Iterable[Experiment]) -> list[str]:
        return self.design.catalog.plugins_for(name for e in experiments for name in e.uses())

    def _data_files(self, points: Iterable[Point]) -> list[str]:
        found = (self.design.catalog.data_file(point.problem, point.options) for point in points)
        return [name for name in found if name]

    def _other_methods(self, names: Iterable[str]) -> set[str]:
        """Give the modules of the built-in methods on which these do not depend."""
        classes = [type(self.design.catalog.method(name)) for name in names]
        bases = {base for method in classes for base in method.__mro__}
        used = {_file_of(base) for base in bases if base.__module__.startswith("dpsaddle.")}
        return {_file_of(type(method)) for method in METHODS.values()} - used


def _sharing_jobs(experiments: Iterable[Experiment]) -> dict[str, list[Experiment]]:
    """Group the experiments of one entry of the config that one rule runs, under a unique name."""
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


def _cost_of(part: list[Work]) -> dict[str, Any]:
    costs = [work.cost for work in part]
    return {"seconds": sum(c.seconds for c in costs), "memory_mb": max(c.memory_mb for c in costs)}


def _file_of(item: Any) -> str:
    if isinstance(item, str):
        return item
    path = Path(inspect.getfile(item))
    return str(path.relative_to(PACKAGE) if path.is_relative_to(PACKAGE) else path)
