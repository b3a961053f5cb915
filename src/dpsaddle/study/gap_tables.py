"""Tables of what was measured at each point."""

import math
from collections.abc import Iterator

from dpsaddle.privacy.accounting import privacy_verdict
from dpsaddle.problems.groups import WorstGroup
from dpsaddle.study.estimators import Estimate, inequality_verdict
from dpsaddle.study.results import Measured, Row, curves, of_kind, places

GAP_KINDS = ("strong", "weak")


def gaps(points: list[Measured]) -> Iterator[Row]:
    for p in points:
        for kind in (kind for kind in GAP_KINDS if kind in p.samples):
            gap, bound = p.mean(kind).columns("gap"), p.trial.bound(kind)
            verdict = inequality_verdict(gap["ci_low"], gap["ci_high"], bound, p.largest_gap)
            has_bias = kind == "weak" and "weak_bias" in p.samples
            yield p.row(
                gap_kind=kind,
                **(gap | {"ci_low": max(gap["ci_low"], 0.0)}),
                bound=bound,
                bound_verdict="" if math.isnan(bound) else verdict,
                replicates=p.trial.point.replicates,
                datasets=p.trial.datasets,
                weak_bias=p.mean("weak_bias").value if has_bias else math.nan,
                epsilon_lower=p.epsilon_lower,
                epsilon_upper=p.epsilon_upper,
                command=p.trial.command(),
            )


def empirical(points: list[Measured]) -> Iterator[Row]:
    for p in points:
        if "empirical" in p.samples:
            yield p.row(**p.mean("empirical").columns("gap"))


def privacy(points: list[Measured]) -> Iterator[Row]:
    rows: dict[tuple, Row] = {}
    for p in points:
        s, plan = p.trial.setting, p.trial.plan
        if plan.sigma > 0:
            setting = {"method": p.trial.point.method, "noise": s.noise, "full_batch": s.full_batch}
            setting |= {"n": s.n, "epsilon": s.epsilon, "eta": s.eta}
            releases, key = plan.releases(s.n), tuple(setting.values())
            # The printed sigma depends on d too, so the worst of those settings stands for all.
            if key not in rows or p.epsilon_upper > rows[key]["epsilon_upper"] * (1 + 1e-9):
                rows[key] = setting | {
                    "epsilon_lower": p.epsilon_lower,
                    "epsilon_upper": p.epsilon_upper,
                    "verdict": privacy_verdict(s.epsilon, p.epsilon_lower, p.epsilon_upper),
                    "epsilon_upper_sharp": p.epsilon_upper_sharp,
                    "noise_multiplier": releases.multiplier,
                    "sampling_rate": releases.rate,
                    "releases": releases.count,
                }
    return (rows[key] for key in sorted(rows))


def cost(points: list[Measured]) -> Iterator[Row]:
    for p in of_kind(points, "cost"):
        count, plan = p.mean("evaluations"), p.trial.plan
        per_step = count.value / (plan.batch_size * plan.iterations)
        yield p.row(
            **count.columns("evaluations"),
            batch_evaluations_per_step=per_step,
            gap_kind=p.trial.method.gap_kind,
            gap=p.claimed_gap.value,
            command=p.trial.command(),
        )


def timings(points: list[Measured]) -> Iterator[Row]:
    for p in points:
        if p.samples:
            yield p.row(seconds=p.mean("seconds").value, all_seconds=p.samples["seconds"].sum())


def drivers(points: list[Measured]) -> Iterator[Row]:
    """Differences between variants, so the parts add up to the gap; one can be negative."""
    for place in places(of_kind(points, "drivers")):
        full, quiet, exact = (place[v] for v in ("full", "no noise", "no noise, population"))
        yield full.row(
            gap_kind=full.trial.method.gap_kind,
            **full.claimed_gap.columns("gap"),
            start_up=exact.claimed_gap.value,
            sampling=quiet.claimed_gap.value - exact.claimed_gap.value,
            privacy_noise=full.claimed_gap.value - quiet.claimed_gap.value,
            strong_gap=full.mean("strong").value,
        )


def calibration(points: list[Measured]) -> Iterator[Row]:
    for place in places(of_kind(points, "calibration")):
        paper = place["paper"]
        for p in place.values():
            plan = p.trial.plan
            yield p.row(
                **p.claimed_gap.columns("gap"),
                ratio_to_paper=p.claimed_gap.value / paper.claimed_gap.value,
                epsilon_upper=p.epsilon_upper,
                sigma=plan.sigma,
                step_size=plan.step_size,
                **{"lambda": plan.regularisation},
            )


def holdout(points: list[Measured]) -> Iterator[Row]:
    referenced = set()
    for curve in curves(of_kind(points, "holdout")):
        first, problem = curve[0], curve[0].trial.problem
        assert isinstance(problem, WorstGroup)
        for p in curve:
            for loss in ("worst_group_loss", "mean_loss"):
                yield p.row(
                    measure=loss, **p.mean(loss).columns("loss"), epsilon_upper=p.epsilon_upper
                )
        if first.sweep.name not in referenced:
            referenced.add(first.sweep.name)
            for name, model in problem.reference_models().items():
                for loss, value in problem.held_out_losses(model).items():
                    exact = Estimate(value, 0.0, 1).columns("loss")
                    yield first.row(
                        method=name, epsilon=math.inf, noise="non-private", measure=loss, **exact
                    )
