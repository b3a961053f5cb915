"""From a study's design to its jobs, stage by stage. Nothing is run, read or deleted."""

import inspect
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.cost import Cost
from dpsaddle.pipeline import job_costs
from dpsaddle.pipeline.job import Job
from dpsaddle.pipeline.schedule import parts_of
from dpsaddle.pipeline.sources import Sources, sources_of
from dpsaddle.report.figures import plots_of
from dpsaddle.report.plot import Plot
from dpsaddle.study.analyse.assembly import TIMINGS
from dpsaddle.study.config.design import Design
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.config.plugin_files import helpers_of
from dpsaddle.study.config.sweep import Sweep
from dpsaddle.study.run.folder import StudyFolder
from dpsaddle.study.run.lanes import cost_of
from dpsaddle.support.files import PACKAGE

# The rule that makes a sweep's rows, after the rule that runs it.
FITTED_BY = {
    "run_methods": "fit_exponents",
    "run_lower_bounds": "fit_worst_case",
    "account_privacy": "account_privacy",
}
KINDS = PACKAGE / "experiments"


class Planner:
    """`jobs` is in an order in which they can run. Their paths are from the working folder."""

    def __init__(self, design: Design, in_conda: bool, configs: Sequence[str]) -> None:
        self.design, self.folder = design, StudyFolder(design.study.name)
        self.jobs: list[Job] = []
        self.stamps: dict[Path, str] = {}
        self.sources = Sources(in_conda)
        self._rows: dict[str, list[Path]] = {}  # the files that hold each experiment's rows

        for experiment in design.experiments.values():
            if isinstance(experiment, Sweep):
                self._plan_sweep(experiment)
            else:
                self._plan_computation(experiment)
        tables, documents, plots = design.sources_of_tables(), self._documents(), plots_of(design)
        self._plan_removal(tables, documents, plots)
        self._plan_tables(tables, documents)
        for plot in plots:
            self._plan_figure(plot)
        self._plan_report(tables, plots, configs)

    def _plan_sweep(self, sweep: Sweep) -> None:
        runs = self._plan_runs(sweep) if sweep.is_run else []
        points, rule = len(self.design.trials[sweep.name]), FITTED_BY[sweep.rule]
        output = self.folder.rows(rule, sweep.name)
        self._rows[sweep.name] = [output]
        self._add(
            rule,
            {"experiment": sweep.name},
            step="tabulate",
            settings=self._slice(sweep) | {"band": self.design.study.band},
            inputs=runs,
            outputs=[output],
            seconds=job_costs.ACCOUNT_SECONDS * points,
            modules=[_file_of(type(sweep))],
            experiments=[sweep],
        )

    def _plan_runs(self, sweep: Sweep) -> list[Path]:
        trials, datasets = self.design.trials[sweep.name], self.folder.datasets(sweep.name)
        shared = {"seed": self.design.study.seed, "plugins": self._plugins([sweep])}
        code: dict[str, Any] = {"experiments": [sweep], "unused": self._other_methods(sweep)}
        self._add(
            "generate_datasets",
            {"experiment": sweep.name},
            settings=shared | {"points": [trial.point.given() for trial in trials]},
            outputs=[datasets],
            **code,
        )
        runs = []
        for number, part in enumerate(parts_of(trials, self.design.study.job_seconds)):
            runs.append(self.folder.part(sweep.rule, sweep.name, str(number)))
            self._add(
                sweep.rule,
                {"experiment": sweep.name, "part": str(number)},
                step="run_methods",
                settings=shared | {"replicates": [(p.point, p.start, p.stop) for p in part]},
                inputs=[datasets],
                outputs=runs[-1:],
                seconds=sum(p.seconds for p in part),
                memory_mb=max(cost_of(trials[p.point], p.stop - p.start).memory_mb for p in part),
                **code,
            )
        return runs

    def _plan_computation(self, experiment: Experiment) -> None:
        self._rows[experiment.name] = []
        for part, part_cost in self.design.parts[experiment.name].items():
            output = self.folder.part(experiment.rule, experiment.name, part)
            self._rows[experiment.name].append(output)
            self._add(
                experiment.rule,
                {"experiment": experiment.name, "part": part},
                step="compute",
                settings=self._slice(experiment) | {"part": part},
                outputs=[output],
                seconds=part_cost.seconds,
                memory_mb=part_cost.memory_mb,
                modules=[_file_of(type(experiment))],
                experiments=[experiment],
            )

    def _plan_removal(
        self, tables: Iterable[str], documents: Iterable[str], plots: list[Plot]
    ) -> None:
        kept = {"tables": sorted(tables), "documents": sorted(documents)}
        self._add(
            "remove_leftovers",
            settings=kept | {"figures": sorted(plot.name for plot in plots)},
            outputs=[self.folder.tidied],
        )

    def _plan_tables(self, tables: dict[str, list[str]], documents: dict[str, str]) -> None:
        folder = self.folder
        for name, experiments in tables.items():
            self._add(
                "collect_table",
                {"table": name},
                settings={"table": name},
                inputs=[folder.tidied, *self._rows_of(experiments)],
                outputs=[folder.table(name)],
            )
        for name, kind in documents.items():
            experiments = self.design.names_of(kind)
            self._add(
                "save_evidence",
                {"document": name.removesuffix(".json")},
                settings={"kind": kind},
                inputs=self._rows_of(experiments),
                outputs=[folder.results / name],
                modules=[_file_of(type(self.design.experiments[experiments[0]]))],
            )
        names = [name for name in tables if name != TIMINGS]
        self._add(
            "judge_claims",
            settings={"seed": self.design.study.seed},
            inputs=[*map(folder.table, names)],
            outputs=[folder.claims, folder.manifest],
            modules=[KINDS],
        )
        self._add("typeset_table_1", inputs=[folder.table("rates")], outputs=folder.table_one)

    def _plan_figure(self, plot: Plot) -> None:
        draw = f"{plot.draw.__module__}:{plot.draw.__name__}"
        self._add(
            "draw_figure",
            {"figure": plot.name},
            settings=plot._asdict() | {"draw": draw},
            inputs=[self.folder.tidied, *self._rows_of(plot.experiments)],
            outputs=[self.folder.figure(plot.name, suffix) for suffix in ("png", "pdf")],
            seconds=job_costs.FIGURE_SECONDS,
            modules=[_file_of(plot.draw)],
        )

    def _plan_report(
        self, tables: Iterable[str], plots: list[Plot], configs: Sequence[str]
    ) -> None:
        folder = self.folder
        study = self.design.study.model_dump(mode="json", exclude_defaults=True)
        pictures = [folder.figure(plot.name, "png") for plot in plots]
        self._add(
            "write_report",
            settings={"study": study, "configs": list(configs)},
            inputs=[folder.claims, folder.manifest, *map(folder.table, tables), *pictures],
            outputs=[folder.page],
            seconds=job_costs.PAGE_SECONDS,
            modules=[KINDS, PACKAGE / "report"],
            experiments=self.design.experiments.values(),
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
        modules: Iterable[Path] = (),
        unused: Iterable[Path] = (),
        experiments: Iterable[Experiment] = (),
    ) -> None:
        """Its code is its step's module and `modules`, with all that they import but `unused`,
        and the plug-ins and data of `experiments`."""
        step, experiments = step or rule, list(experiments)
        sources = [PACKAGE / "pipeline" / "steps" / f"{step}.py", *modules]
        for plugin in map(self.design.catalog.locate, self._plugins(experiments)):
            sources += [plugin, *sorted(helpers_of(plugin))]
        sources += self._data_files(experiments)
        job = Job(
            rule,
            wildcards or {},
            step,
            settings or {},
            {path: self.stamps[path] for path in inputs},
            outputs,
            self.sources.hash_of(sources_of(sources, unused)),
            sources,
            Cost(job_costs.JOB_START_SECONDS + seconds, memory_mb),
        )
        self.jobs.append(job)
        self.stamps |= dict.fromkeys(outputs, job.stamp)

    def _slice(self, experiment: Experiment) -> dict[str, Any]:
        keys = experiment.model_dump(mode="json", exclude_defaults=True, exclude={"reason"})
        return {
            "experiment": keys | {"kind": experiment.kind},
            "seed": self.design.study.seed,
            "plugins": self._plugins([experiment]),
        }

    def _rows_of(self, experiments: Iterable[str]) -> list[Path]:
        return [path for name in experiments for path in self._rows[name]]

    def _documents(self) -> dict[str, str]:
        """By file name, the kind that writes it."""
        return {name: e.kind for e in self.design.experiments.values() for name in e.documents({})}

    def _plugins(self, experiments: Iterable[Experiment]) -> list[str]:
        return self.design.catalog.plugins_for(name for e in experiments for name in e.uses())

    def _data_files(self, experiments: Iterable[Experiment]) -> list[Path]:
        points = [self.design.trials[e.name][0].point for e in experiments if isinstance(e, Sweep)]
        found = (self.design.catalog.data_file(point.problem, point.options) for point in points)
        return [path for path in found if path]

    def _other_methods(self, sweep: Sweep) -> set[Path]:
        """The modules of the built-in methods on which its runs do not depend."""
        classes = [type(self.design.catalog.method(name)) for name in sweep.methods]
        bases = {base for method in classes for base in method.__mro__}
        used = {_file_of(base) for base in bases if base.__module__.startswith("dpsaddle.")}
        return {_file_of(type(method)) for method in METHODS.values()} - used


def _file_of(item: Any) -> Path:
    return Path(inspect.getfile(item))
