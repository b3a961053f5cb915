"""Which figures a study has, and which experiments each figure shows."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from dpsaddle.experiments.design import Design
from dpsaddle.methods.base import provisional
from dpsaddle.plotting.plot import Plot
from dpsaddle.study.analyse.selections import HEADLINE
from dpsaddle.study.theory.laws import exact_law
from dpsaddle.study.theory.predictions import has_exact_prediction
from dpsaddle.support.files import read_data
from dpsaddle.support.names import (
    BOX_GAME,
    CUBE,
    LATER_METHODS,
    LEARNER,
    PAPER_METHODS,
    TUNED_ON,
    WORST_CLASS,
)

FIGURES = read_data(__file__)
MOST_EXPERIMENTS = 24  # in one figure: nobody reads more panels, and hundreds exhaust the memory


def plots_of(design: Design) -> list[Plot]:
    """List a study's figures, in the order of the page."""
    filled_by = design.experiments_by_table()
    shown = {name: [*filled_by.get(own.get("table"), ())] for name, own in FIGURES.items()}
    shown["parting"] = list(design.of_kind("parting"))
    shown["practice"] = list(design.of_kind("practice"))[:1]
    for name in filled_by.get("worst", ()):
        for figure in _worst_case_figures(design, name):
            shown[figure].append(name)
    plots = [_plot(name, own, **_settings(design, name, own)) for name, own in shown.items()]
    plots += [*_rate_plots(design), *_single_experiment_plots(design)]
    places = {name: place for place, name in enumerate(FIGURES)}
    plots.sort(
        key=lambda plot: places[plot.name if plot.name in places else plot.name.split("-")[0]]
    )
    return [plot for plot in plots if plot.experiments]


def _plot(figure: str, experiments: list[str], of: str = "", **settings: Any) -> Plot:
    """Describe a figure. Where a study has several of a kind, `of` ends each figure's name."""
    keys = {key: value for key, value in FIGURES[figure].items() if key != "table"}
    keys["draw"] = f"dpsaddle.figures.{keys['draw']}"
    keys["caption"] = keys["caption"].format(learner=LEARNER, tuned_on=", ".join(TUNED_ON))
    if of:
        figure, keys["title"] = f"{figure}-{of}", f"{keys['title']}: {of}"
    if len(experiments) > MOST_EXPERIMENTS:
        keys["title"] += f" (the first {MOST_EXPERIMENTS} of {len(experiments)} experiments)"
        experiments, keys["is_partial"] = experiments[:MOST_EXPERIMENTS], True
    return Plot(figure, experiments=experiments, settings=settings, **keys)


def _settings(design: Design, figure: str, names: list[str]) -> dict[str, Any]:
    if figure not in ("games", "sweep"):
        return {"band": design.study.band} if figure == "table1" else {}
    claimed = {}
    for name in names:
        sweep: Any = design.experiments[name]
        claims = (
            claim for m in sweep.methods for claim in design.catalog.method(m).exponents.items()
        )
        claimed[name] = sorted({float(slope) for (_, axis), slope in claims if axis == sweep.axis})
    return {"claimed": claimed}


def _single_experiment_plots(design: Design) -> Iterator[Plot]:
    for place, (name, sweep) in enumerate(design.of_kind("accounting").items()):
        plot = _plot("privacy", [name], name if place else "", axis=sweep.axis)
        yield plot._replace(section="more") if place else plot
    for name, sweep in design.of_kind("comparison").items():
        first = design.trials[name][0]
        has_one_gap = first.problem.weak_equals_strong or first.datasets == 1
        kinds = ["strong"] if has_one_gap else [sweep.gap] if sweep.gap else ["strong", "weak"]
        yield _plot("comparison", [name], name, gap_kinds=kinds)
    for name in design.of_kind("holdout"):
        yield _plot("holdout", [name], name)


def _rate_plots(design: Design) -> Iterator[Plot]:
    """List the figures of the kind `rate`: exponents, exact laws, and each method's gaps."""
    sweeps, by_method = design.of_kind("rate"), defaultdict(list)
    headline = [n for n in sweeps if set(map(sweeps[n].role, design.trials[n])) & set(HEADLINE)]
    others = [name for name, sweep in design.of_kind("comparison").items() if sweep.regime]
    plot = _plot("exponents", headline or [*sweeps, *others] * bool(sweeps), band=design.study.band)
    yield plot if headline else plot._replace(section="more")
    lawful = [
        n for n in sweeps if any(exact_law(t, provisional(t.setting)) for t in design.trials[n])
    ]
    yield _plot("laws", [name for name in lawful if name in headline] or lawful)
    for name, sweep in sweeps.items():
        for method in sweep.methods:
            by_method[method].append(name)
    for method, names in sorted(by_method.items()):
        yield _plot("rates", names, method, method=method)


def _worst_case_figures(design: Design, name: str) -> list[str]:
    """Give the figures that an experiment of the kind `worst-case` names, or else choose some."""
    sweep: Any = design.experiments[name]
    if sweep.figures:
        return sweep.figures
    trials, problem, axes = design.trials[name], sweep.problem["name"], len(sweep.swept)
    roles, is_predicted = set(map(sweep.role, trials)), any(map(has_exact_prediction, trials))
    if problem.startswith("constant") and "envelope" not in sweep.own_tables():
        return ["lower-bounds"] if axes <= 1 else ["worst-grid"]
    if axes == 0 and len(sweep.methods) > 1 and not sweep.etas:
        return ["field"]
    if problem == CUBE and problem not in design.catalog.plugin_of:
        is_papers = sweep.noise == "paper" and any(trial.is_papers_policy for trial in trials)
        wanted = {
            "cube": is_papers and sweep.start == "far",
            "compare": axes <= 1 and not (sweep.regime and len(sweep.methods) > 1),
            "table1": "table-1" in roles,
            "prediction": is_predicted,
            "worst-grid": axes > 1 and not is_predicted,
        }
        return [figure for figure, is_shown in wanted.items() if is_shown]
    if problem == BOX_GAME and problem not in design.catalog.plugin_of:
        if "table-1" in roles:
            return ["table1", "compare"] if axes == 1 else ["table1"]
        if axes == 1 and "envelope" not in sweep.own_tables():
            return ["causes" if "sampling" in roles else "compare"]
    if axes > 1:
        return ["worst-grid"]
    if "envelope" in sweep.own_tables():
        return ["envelope"]
    if problem == WORST_CLASS and set(sweep.methods) <= set(LATER_METHODS):
        return ["worst-later"]
    has_bounds = set(sweep.methods) <= set(PAPER_METHODS)
    if not has_bounds:
        return ["worst-case"]
    return ["bounds", "worst-case"] if problem == WORST_CLASS else ["bounds"]
