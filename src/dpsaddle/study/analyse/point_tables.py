"""The tables that have a row for every point, whatever its kind of experiment."""

import math
from collections.abc import Iterator

from dpsaddle.methods.replay import replay_row
from dpsaddle.privacy.accounting import privacy_verdict
from dpsaddle.study.analyse.assembly import TIMINGS
from dpsaddle.study.analyse.estimators import inequality_verdict
from dpsaddle.study.analyse.results import Measured
from dpsaddle.study.analyse.table_files import Row

GAP_KINDS = ("strong", "weak")


def point_rows(points: list[Measured], all_run: list[Measured]) -> Iterator[tuple[str, Row]]:
    right = [point for point in points if not point.trial.point.fault]
    yield from (("gaps", row) for row in gaps(right))
    yield from (("empirical", row) for row in empirical(right))
    yield from (("privacy", row) for row in privacy(right))
    yield from (("replay", row) for row in replays(right))
    yield from ((TIMINGS, row) for row in timings(all_run))


def replays(points: list[Measured]) -> Iterator[Row]:
    """Replay each private plug-in once for each setting of its options."""
    trials = [p.trial for p in points if p.trial.is_plug_in and p.trial.plan.sigma]
    for trial in {(t.point.method, repr(t.point.method_options)): t for t in trials}.values():
        yield replay_row(trial.method, trial.setting, trial.seed)


def gaps(points: list[Measured]) -> Iterator[Row]:
    for p in points:
        for kind in (kind for kind in GAP_KINDS if kind in p.samples):
            gap, bound = p.mean(kind).columns("gap"), p.trial.bound(kind)
            has_bias = kind == "weak" and "weak_bias" in p.samples
            yield p.row(
                gap_kind=kind,
                **(gap | {"ci_low": max(gap["ci_low"], 0.0)}),
                bound=bound,
                bound_verdict=_verdict(p, kind, bound),
                replicates=p.trial.point.replicates,
                datasets=p.trial.datasets,
                weak_bias=p.mean("weak_bias").value if has_bias else math.nan,
                epsilon_lower=p.epsilon_lower,
                epsilon_upper=p.epsilon_upper,
                command=p.command,
                epsilon_upper_sharp=p.epsilon_upper_sharp,
                law=p.trial.law_gap(kind),
                projected=p.mean("projected").value if "projected" in p.samples else math.nan,
                start_gap=p.start_gap,
                certified_strong=p.trial.certified_strong,
                certified_strong_verdict=_verdict(p, kind, p.trial.certified_strong),
            )


def _verdict(p: Measured, gap_kind: str, bound: float) -> str:
    return "" if math.isnan(bound) else inequality_verdict(p.mean(gap_kind), bound, p.largest_gap)


def empirical(points: list[Measured]) -> Iterator[Row]:
    for p in points:
        if "empirical" in p.samples:
            yield p.row(**p.mean("empirical").columns("gap"))


def privacy(points: list[Measured]) -> Iterator[Row]:
    for p in points:
        s, plan = p.trial.setting, p.trial.plan
        if plan.sigma > 0:
            releases = plan.releases(s.n)
            yield {
                "method": p.trial.point.method,
                "noise": s.noise,
                "full_batch": s.full_batch,
                "n": s.n,
                "epsilon": s.epsilon,
                "eta": s.eta,
                "epsilon_lower": p.epsilon_lower,
                "epsilon_upper": p.epsilon_upper,
                "verdict": privacy_verdict(s.epsilon, p.epsilon_lower, p.epsilon_upper),
                "epsilon_upper_sharp": p.epsilon_upper_sharp,
                "noise_multiplier": releases.multiplier,
                "sampling_rate": releases.rate,
                "releases": releases.count,
            }


def timings(points: list[Measured]) -> Iterator[Row]:
    for p in points:
        if p.samples:
            total = p.samples["seconds"].sum() * p.trial.lanes  # a sample is one lane's time
            yield p.row(seconds=p.mean("seconds").value, all_seconds=total)
