"""The figures of the worst case. An experiment's key `figures` names those that show it."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

from dpsaddle.experiments.rate import figures as rate
from dpsaddle.experiments.worst_case.figures import cube, curves, field, games, lower_bounds
from dpsaddle.plotting.plot import Plot
from dpsaddle.support.names import BOX_GAME, CUBE, LATER_METHODS, PAPER_METHODS, WORST_CLASS

if TYPE_CHECKING:
    from dpsaddle.study.config.design import Design

# By name: the section, the title, the caption, and the function that draws it.
FIGURES: dict[str, tuple[Any, ...]] = {
    "game": ("lead", "The methods' gaps", games.CAPTION, games.along_axes),
    "compare": ("games", "The methods side by side", games.CAPTION, games.along_axes),
    "games": ("games", "Gaps and their slopes", games.SLOPES_CAPTION, games.with_local_slopes),
    "causes": ("summary", "The causes of the term without ε", games.CAUSES_CAPTION, games.causes),
    "cube": ("summary", "The runs on the cube, on one curve", cube.CURVE_CAPTION, cube.one_curve),
    "table1": ("worst", "The exponents of Table 1", rate.TABLE_CAPTION, rate.exponents),
    "bounds": ("worst", "Each gap over its proved bound", curves.BOUNDS_CAPTION, curves.bounds),
    "worst-case": ("worst", f"The worst gap on {WORST_CLASS}", curves.CAPTION, curves.worst_case),
    "worst-grid": ("worst", "The worst gap over the formula", curves.GRID_CAPTION, curves.grid),
    "prediction": ("rates", "Runs over their prediction", cube.RATIO_CAPTION, cube.over_predicted),
    "lower-bounds": ("lower-bounds", "The lower bounds", lower_bounds.CAPTION, lower_bounds.draw),
    "envelope": ("lower-bounds", "The worst of several signals", curves.CAPTION, curves.worst_case),
    "field": ("beyond", "The worst gap against its cost", field.CAPTION, field.field),
    "worst-later": (
        "beyond",
        "The worst gap of our own methods",
        curves.CAPTION,
        curves.worst_case,
    ),
}
STATES_EPSILON = ("game", "compare", "games", "worst-case", "envelope", "worst-later")


def plots(design: "Design") -> list[Plot]:
    shown = defaultdict(list)
    for name in design.names_of("worst-case"):
        sweep: Any = design.sweep(name)
        if "worst" in sweep.own_tables():
            for figure in sweep.figures or _usual_figures(design, name):
                shown[figure].append(name)
    found = []
    for name, (section, title, caption, draw) in FIGURES.items():
        settings = {"band": design.study.band} if name == "table1" else {}
        states_epsilon = name in STATES_EPSILON
        found.append(
            Plot(name, section, title, caption, draw, shown[name], settings, states_epsilon)
        )
    return [plot for plot in found if plot.experiments]


def _usual_figures(design: "Design", name: str) -> list[str]:
    """Choose them by its problem and axes, for an experiment that names none."""
    sweep: Any = design.sweep(name)
    trials, problem, axes = design.trials[name], sweep.problem["name"], len(sweep.swept)
    if problem.startswith("constant") and "envelope" not in sweep.own_tables():
        return ["lower-bounds"] if axes <= 1 else ["worst-grid"]
    if axes == 0 and len(sweep.methods) > 1 and not sweep.etas:
        return ["field"]
    if problem == CUBE and problem not in design.catalog.plugin_of:
        is_papers = sweep.noise == "paper" and any(trial.is_papers_policy for trial in trials)
        wanted = {
            "cube": is_papers and sweep.start == "far",
            "compare": axes <= 1 and not (sweep.regime and len(sweep.methods) > 1),
            "table1": any(map(sweep.is_table_one, trials)),
            "prediction": any(trial.has_prediction for trial in trials),
            "worst-grid": axes > 1 and not any(trial.has_prediction for trial in trials),
        }
        return [figure for figure, is_shown in wanted.items() if is_shown]
    if problem == BOX_GAME and problem not in design.catalog.plugin_of:
        if any(map(sweep.is_table_one, trials)):
            return ["table1", "compare"] if axes == 1 else ["table1"]
        if axes == 1 and "envelope" not in sweep.own_tables():
            return ["causes" if any(map(sweep.measures_sampling, trials)) else "compare"]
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
