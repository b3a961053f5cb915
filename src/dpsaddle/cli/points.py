"""The commands for one point of a study: `plan` and `run`."""

import math
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import TYPE_CHECKING

from dpsaddle.cli.options import (
    METHOD_KEYS,
    AddCommand,
    count,
    given_options,
    method_options,
    number,
    picked,
    plugin_options,
)
from dpsaddle.cli.printing import Output, Table
from dpsaddle.errors import InputError, require_count
from dpsaddle.support.names import canonical
from dpsaddle.support.verdicts import Verdict

if TYPE_CHECKING:
    from dpsaddle.methods.base import Method, Plan, Setting

EVERY_METHOD = "all"
NOISES = "paper, repaired, calibrated, printed, moments, zero or non-private"


def add_commands(command: AddCommand) -> None:
    add = command(
        plan, "show a run's parameters, bound and accounted epsilon; or list all methods'"
    )
    _point_options(add, method=EVERY_METHOD)
    add("--d", type=count, required=True, help="dimension")
    add("--M", type=number, default=1.0, help="bound on a row's operator (default: 1)")
    add("--L", type=number, default=0.0, help="its Lipschitz constant (default: 0)")
    add("--D", type=number, default=2.0, help="the domain's diameter (default: 2)")

    add = command(run, "run one point and measure its gaps")
    _point_options(add)
    add("--d", type=count, help="dimension; a table sets its own")
    add(
        "--problem",
        type=canonical,
        default="constant",
        help="constant (default), box-game, cube, centred-game, matrix-game, affine, ...",
    )
    add("--signal", type=number, help="strength of the rows' mean, from 0 to 1 (default: 0.9)")
    add(
        "--option",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of the problem",
    )
    add("--replicates", type=count, default=16, help="independent runs (default: 16)")
    add(
        "--datasets",
        type=count,
        help="for a replicate's weak gap (default: 8; 1 on constant, 2 on centred-game)",
    )
    add("--data", choices=("sample", "population", "neighbours", "training"), default="sample")
    add(
        "--seed",
        type=number,
        default=0,
        help="a study's seed gives that study's numbers (default: 0)",
    )
    add("--step-factor", type=number, default=1.0, help="times the policy's step (default: 1)")
    add("--start", type=canonical, default="centre", help="centre (default) or far")
    add("--fault", type=canonical, default="", help="run a wrong method, such as half-noise")
    add("--reference", action="store_true", help="run the plain code of dpsaddle.paper instead")
    add("--export", type=Path, metavar="FILE.npz", help="save the datasets, instance and outputs")
    add("--max-minutes", type=number, default=60, help="refuse a longer run (default: 60)")
    add("--max-memory-mb", type=number, default=2000, help="refuse a larger run (default: 2000)")


def _point_options(add: Callable, method: str | None = None) -> None:
    method_options(add, method, "paper", NOISES)
    add("--n", type=count, required=True, help="rows; 2^20 is a number too")
    add("--full-batch", action="store_true", help="for nseg-multi: read all rows in each step")
    plugin_options(add)


def plan(options: Namespace) -> Output:
    from dpsaddle.methods.base import Setting
    from dpsaddle.study.config.catalog import Catalog

    catalog = Catalog(options.plugin, [*options.folder, "."])
    setting = Setting(**picked(options, "n", "d", "M", "L", "D", "full_batch", *METHOD_KEYS))
    if options.method == EVERY_METHOD:
        if options.method_option:
            raise InputError("--method-option needs --method")
        methods = [m for m in catalog.methods.values() if m.name != "noisy-mean"]  # no solver
        return Table({"methods": [_outlook(method, setting) for method in methods]})
    method = catalog.method(options.method).with_options(
        **given_options(options, "--method-option")
    )
    made = method.plan(setting)
    asked = picked(options, "method", "n", "d", "epsilon", "eta", "noise")
    return (
        asked | made.parameters() | _bounds(method, setting, made) | _privacy(method, setting, made)
    )


def _bounds(method: "Method", setting: "Setting", plan: "Plan") -> Output:
    """Our certified bounds are for a VI, from the centre of a ball or a box."""
    return {
        "gap_kind": method.gap_kind,
        "bound": method.bound(setting, plan),
        "certified": method.certified_weak_gap(setting, plan, setting.D / 2, saddle=False),
        "certified_strong": method.certified_gap(setting, plan, setting.D / 2),
    }


def _outlook(method: "Method", setting: "Setting") -> Output:
    """Make one line of the list of all methods."""
    from dpsaddle.methods.cost import evaluations_per_release

    try:
        made = method.plan(setting)
    except InputError as error:
        return {"method": method.name, "note": str(error)}
    evaluations = made.release_count * made.batch_size * evaluations_per_release(setting, made)
    return {
        "method": method.name,
        **_bounds(method, setting, made),
        "evaluations": round(evaluations),
        "epsilon_upper": _privacy(method, setting, made)["epsilon_upper_sharp"],
    }


def run(options: Namespace) -> Output:
    from dpsaddle.methods.cost import Limits
    from dpsaddle.methods.replay import LEAK, replay_row
    from dpsaddle.methods.wrong import FAULTS
    from dpsaddle.study.analyse.estimators import mean_of
    from dpsaddle.study.config.catalog import Catalog
    from dpsaddle.study.config.point import Point
    from dpsaddle.study.config.trial import Trial
    from dpsaddle.study.run.datasets import generate
    from dpsaddle.study.run.export import require_exportable, write_export
    from dpsaddle.study.run.lanes import cost_of, require_affordable
    from dpsaddle.study.run.measure import measure
    from dpsaddle.study.run.reference import reference_cost, simulate_plainly
    from dpsaddle.study.run.simulate import simulate
    from dpsaddle.study.run.table import start_gaps
    from dpsaddle.study.theory.laws import exact_law, law_gap
    from dpsaddle.study.theory.predictions import corner_gap, has_exact_prediction
    from dpsaddle.study.theory.table import bound_columns
    from dpsaddle.support.progress import progress_bar

    given, own = given_options(options, "--option"), given_options(options, "--method-option")
    given |= {} if options.signal is None else {"signal": options.signal}
    require_count("seed", options.seed, least=0)
    keys = {name: value for name, value in vars(options).items() if name in Point.__annotations__}
    point = Point(options=given, method_options=own or None, **keys)
    limits = Limits(
        options.max_minutes, options.max_memory_mb, ("--max-minutes", "--max-memory-mb")
    )
    trial = Trial(point, Catalog(options.plugin, [*options.folder, "."], limits), options.seed)
    require_affordable(trial)
    if options.reference and trial.is_plug_in:
        raise InputError(
            f"--reference runs the paper's plain code, and not {point.method}. To compare the two, "
            "use an experiment of the kind reference"
        )
    cost = reference_cost(trial) if options.reference else cost_of(trial, point.replicates)
    if options.reference:
        limits.require(cost, "the plain code")
    if options.export:
        require_exportable(trial, options.export, options.max_memory_mb)
    data = generate(trial)
    with progress_bar(
        point.method, trial.plan.iterations * point.replicates * trial.lanes, cost.seconds
    ) as update:
        run_replicates = simulate_plainly if options.reference else simulate
        runs = run_replicates(trial, data, range(point.replicates), progress=update)
    samples = measure(trial, data, runs)
    if options.export:
        write_export(options.export, trial, data, runs["outputs"], samples)

    output = picked(options, "method", *["fault"] * bool(point.fault), "problem", "n")
    output["d"] = trial.setting.d
    output |= picked(options, "epsilon", "eta", "noise", "replicates", "seed") | {
        "datasets": trial.datasets
    }
    for name in (name for name in samples if name not in ("seconds", "evaluations", "overfit")):
        estimate = mean_of(samples[name])
        low, high = estimate.interval()
        low = max(low, 0.0) if name.endswith("_gap") else low
        output |= {name: estimate.value, f"{name}_interval": [low, high]}
    calls = float(samples["evaluations"].mean())
    output |= {"evaluations": int(calls) if calls.is_integer() else calls}
    bounds = bound_columns(trial)
    output |= {"gap_kind": trial.method.gap_kind, "bound": bounds["weak_bound"]}
    output |= {"start": point.start, "certified": bounds["certified"]}
    output["predicted"] = corner_gap(trial) if has_exact_prediction(trial) else math.nan
    output["certified_strong"] = bounds["certified_strong"]
    if point.data in ("sample", "population"):  # other runs measure no gap
        output["start_gap"] = max(mean(start_gaps(t)["start_gap"]) for t in trial.member_trials())
    if law := exact_law(trial):
        kind = "weak" if trial.is_mirrored else "strong"
        output |= {"law": law_gap(trial, kind), "law_gap_kind": kind, "strong_law": law.gap}
        output["law_terms"] = law.terms
    privacy = _privacy(trial.method, trial.setting, trial.plan)
    if point.fault:  # the accountant knows only the right method
        privacy = dict.fromkeys(privacy) | {"transcript_privacy": "not claimed"}
        privacy["note"] = f"this method is wrong on purpose: {FAULTS[point.fault].description}"
    output |= privacy
    if (point.fault or trial.is_plug_in) and trial.plan.sigma:
        output["replay"] = replay_row(trial.runner, trial.setting, options.seed)["verdict"]
        if output["replay"] == Verdict.FAILS:
            output |= {"transcript_privacy": Verdict.FAILS, "note": LEAK}
    return output


def _privacy(method: "Method", setting: "Setting", plan: "Plan") -> Output:
    from dpsaddle.privacy.accounting import CannotAccountError, privacy_verdict

    try:
        found: Output = method.accounted(setting, plan)
    except CannotAccountError as error:
        unknown = dict.fromkeys(("epsilon_lower", "epsilon_upper", "epsilon_upper_sharp"))
        return unknown | {"transcript_privacy": Verdict.UNDECIDED, "note": str(error)}
    verdict = privacy_verdict(setting.epsilon, found["epsilon_lower"], found["epsilon_upper"])
    found["transcript_privacy"] = verdict if plan.sigma else "not private"
    if found["epsilon_upper_sharp"] < found["epsilon_upper"]:
        found["note"] = (
            "the verdict assumes Proposition 5.2's sensitivity; its proof gives the sharp value"
        )
    return found
