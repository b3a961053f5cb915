"""What each command does. Each imports only what it needs, and returns what is to be printed."""

import json
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dpsaddle.errors import InputError, require_count, require_positive
from dpsaddle.names import canonical, option_value, parse_number

if TYPE_CHECKING:
    from dpsaddle.methods.base import Method, Plan, Setting

Output = dict[str, Any]
METHOD_KEYS = ("epsilon", "eta", "noise", "tuning", "inner_solver")


def _picked(options: Namespace, *keys: str) -> dict[str, Any]:
    return {key: getattr(options, key) for key in keys}


def _pairs(flag: str, texts: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        key, equals, value = text.partition("=") if flag == "--option" else text.rpartition("=")
        if not equals or key.strip() in pairs:
            raise InputError(f"{flag} takes NAME=VALUE, once for each name; got {text!r}")
        pairs[key.strip()] = value.strip()
    return pairs


def _privacy(method: "Method", setting: "Setting", plan: "Plan") -> Output:
    from dpsaddle.privacy.accounting import CannotAccountError, privacy_verdict

    try:
        found: Output = method.accounted(setting, plan)
    except CannotAccountError as error:
        unknown = dict.fromkeys(("epsilon_lower", "epsilon_upper", "epsilon_upper_sharp"))
        return unknown | {"transcript_privacy": "undecided", "note": str(error)}
    verdict = privacy_verdict(setting.epsilon, found["epsilon_lower"], found["epsilon_upper"])
    found["transcript_privacy"] = verdict if plan.sigma else "not private"
    if found["epsilon_upper_sharp"] < found["epsilon_upper"]:
        found["note"] = (
            "the verdict assumes Proposition 5.2's sensitivity; its proof gives the sharp value"
        )
    return found


def plan(options: Namespace) -> Output:
    from dpsaddle.methods.base import Setting
    from dpsaddle.study.catalog import Catalog

    method = Catalog(options.plugin).method(options.method)
    setting = Setting(**_picked(options, "n", "d", "M", "L", "D", "full_batch", *METHOD_KEYS))
    made = method.plan(setting)
    bound = {"gap_kind": method.gap_kind, "bound": method.bound(setting, made)}
    asked = _picked(options, "method", "n", "d", "epsilon", "eta", "noise")
    return asked | made.parameters() | bound | _privacy(method, setting, made)


def run(options: Namespace) -> Output:
    from dpsaddle.progress import progress_bar
    from dpsaddle.study.catalog import Catalog
    from dpsaddle.study.estimators import mean_of
    from dpsaddle.study.measure import measure
    from dpsaddle.study.point import Point, Trial
    from dpsaddle.study.simulate import simulate

    given = {
        key: option_value(key, _list_or_text(value))
        for key, value in _pairs("--option", options.option).items()
    }
    given |= {} if options.signal is None else {"signal": options.signal}
    require_count("seed", options.seed, least=0)
    keys = ("method", "problem", "n", "d", "full_batch", "data", "replicates", "datasets")
    point = Point(options=given, **_picked(options, *keys, *METHOD_KEYS))
    trial = Trial(point, Catalog(options.plugin), options.seed)
    cost = trial.cost(point.replicates)
    cost.require_within(
        options.max_minutes, options.max_memory_mb, ("--max-minutes", "--max-memory-mb")
    )
    with progress_bar(
        point.method, trial.plan.iterations * point.replicates * trial.datasets, cost.seconds
    ) as update:
        samples = measure(trial, simulate(trial, range(point.replicates), progress=update))

    output = _picked(options, "method", "problem", "n") | {"d": trial.setting.d}
    output |= _picked(options, "epsilon", "eta", "noise", "replicates", "seed") | {
        "datasets": trial.datasets
    }
    for name in (
        name for name in samples if name not in ("seconds", "evaluations", "weak_minus_empirical")
    ):
        is_gap, estimate = name in ("strong", "weak", "empirical"), mean_of(samples[name])
        key, (low, high) = f"{name}_gap" if is_gap else name, estimate.interval()
        output |= {key: estimate.value, f"{key}_interval": [max(low, 0.0) if is_gap else low, high]}
    count = float(samples["evaluations"].mean())
    output |= {"evaluations": int(count) if count.is_integer() else count}
    output |= {"gap_kind": trial.method.gap_kind, "bound": trial.bound(trial.method.gap_kind)}
    return output | _privacy(trial.method, trial.setting, trial.plan)


def _list_or_text(value: str) -> Any:
    try:
        return json.loads(value) if value.startswith("[") or value in ("true", "false") else value
    except ValueError:
        return value


def fit(options: Namespace) -> Output:
    from dpsaddle.fit import fit_file
    from dpsaddle.tables.labelled import Layout

    if options.noise not in ("calibrated", "paper"):
        raise InputError(f"--noise must be calibrated or paper, not {options.noise!r}")
    require_positive("epsilon", options.epsilon)
    try:
        spans = {name: text.split(":") for name, text in _pairs("--range", options.range).items()}
        if any(len(span) != 2 for span in spans.values()):
            raise ValueError("a range is written COL=LOW:HIGH")
        ranges = {
            name: (parse_number(low), parse_number(high)) for name, (low, high) in spans.items()
        }
        shares = {
            name: parse_number(text) for name, text in _pairs("--share", options.share).items()
        }
    except ValueError as error:
        raise InputError(f"--range or --share: {error}") from None
    levels = {
        name: [level.strip() for level in text.split(",")]
        for name, text in _pairs("--levels", options.levels).items()
    }
    file_keys = _picked(options, "ignore", "positive", "decimal", "encoding", "drop_missing")
    layout = Layout(options.label, options.group, levels=levels, **file_keys)
    settings = _picked(
        options, "radius", "diagnostics", "method", "seed", "max_minutes", *METHOD_KEYS
    )
    return fit_file(Path(options.file), layout, ranges, shares, **settings)


def init(options: Namespace) -> Output:
    from dpsaddle.starter import write_study_folder

    write_study_folder(Path(options.directory))
    return {
        "directory": options.directory,
        "next": "edit config/config.yaml there, and run: snakemake --cores 2",
    }


def lemma(options: Namespace) -> Output:
    from dpsaddle.study.counterexamples import replay
    from dpsaddle.study.folder import read_json

    output = {}
    try:
        for saved in read_json(Path(options.file))["instances"]:
            if options.claim is None or canonical(options.claim) == canonical(saved["claim"]):
                result = replay(saved["inequality"], saved["genes"])
                output[saved["inequality"]] = {key: result[key] for key in result if key != "genes"}
    except KeyError as error:
        raise InputError(f"{options.file} is not a file of lemma instances: no {error}") from None
    if not output:
        raise InputError(f"{options.file} has no instance for {options.claim!r}")
    return output


def verify(options: Namespace) -> Output:
    from dpsaddle.study.verify import differences

    found = differences(Path(options.results), Path(options.reference))
    return {
        "differences": found,
        "result": f"{len(found)} differences" if found else "the run agrees with the reference",
    }
