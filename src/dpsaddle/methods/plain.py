"""A method in plain NumPy, written for one run as the algorithms of `paper/` are."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from dpsaddle.engine.operators import evaluate
from dpsaddle.engine.projection import COLUMNS, project_any
from dpsaddle.errors import DivergedError, InputError, RunError
from dpsaddle.methods.base import Method, Plan, Run, Setting, provisional
from dpsaddle.methods.copies import for_one_run
from dpsaddle.methods.cost import PLAIN_RELEASE_SECONDS
from dpsaddle.methods.steps import release


class PlainRun:
    """A plain method sees the rows only through this run's `noisy_operator`."""

    def __init__(self, run: Run, lane: int) -> None:
        s, plan = run.setting, run.plan
        self.start = run.state.point[:, lane].copy()
        self.iterations, self.step, self.sigma = plan.iterations, plan.step_size, plan.sigma
        self.n, self.d, self.M, self.L, self.D = s.n, s.d, s.M, s.L, s.D
        self._factors = np.ascontiguousarray(run.domain[:, :COLUMNS])
        self._releases: Iterator[Callable[[np.ndarray], np.ndarray]] = iter(())

    def project(self, w: np.ndarray) -> np.ndarray:
        """Give the nearest point of the domain."""
        column = self._column(w)
        project_any(self._factors, column)
        return column[:, 0]

    def noisy_operator(self, w: np.ndarray) -> np.ndarray:
        """Give F_B(w) + xi, for the next batch and the next noise."""
        if (release_at := next(self._releases, None)) is None:
            raise RunError(
                "noisy_operator was called more than releases_per_iteration times before a yield"
            )
        return release_at(self._column(w))

    def _column(self, w: np.ndarray) -> np.ndarray:
        if np.shape(w) != (self.d,):  # compiled loops do not check their indices
            raise RunError(f"a point must have shape ({self.d},), not {np.shape(w)}")
        column = np.array(w, dtype=float).reshape(-1, 1)
        if not np.isfinite(column).all():
            if math.isnan(self.step) and np.isnan(column).all():
                raise RunError("the method made a point that is NaN: has its plan a step_size?")
            raise DivergedError("the method diverged, to a point that is not finite")
        return column


class PlainMethod(Method):
    """Subclass this, and write `name` and `iterates`. The answer is the mean of the iterates."""

    releases_per_iteration = 1  # calls of `noisy_operator`
    plain_seconds = PLAIN_RELEASE_SECONDS

    @abstractmethod
    def iterates(self, run: PlainRun) -> Iterator[np.ndarray]:
        """Yield a point for each of `run.iterations`."""

    def policy(self, s: Setting) -> Plan:
        """Take sqrt(n) iterations on all rows, with the least noise that is private.

        The step is the longest that a smooth problem allows, shortened for the noise.
        """
        if self.implements:
            return super().policy(s)  # type: ignore[safe-super]  # the paper's class follows
        T, each = math.ceil(math.sqrt(s.n)), self.releases_per_iteration
        plan = Plan(s.n, T, "full", 2 * s.M / s.n, releases_per_iteration=each).calibrated(s)
        stiffness = 2 * max(s.L, s.M / s.D) + plan.sigma * math.sqrt(s.d * T) / s.D
        return replace(plan, step_size=1 / stiffness)

    def outline(self, setting: Setting) -> Plan:
        """Check the plan's sensitivity too, which is known because we make the releases."""
        plan = super().outline(setting)
        self._require_sensitivity(setting, plan)
        if self.releases_per_iteration not in (1, plan.releases_per_iteration):
            raise InputError(f"{self.name}: its policy must give the Plan releases_per_iteration")
        return plan

    def _require_sensitivity(self, s: Setting, plan: Plan) -> None:
        if plan.sensitivity < (1 - 1e-12) * 2 * min(s.M, plan.clip) / plan.batch_size:
            raise InputError(
                f"{self.name}: the plan's sensitivity must be 2 M / batch_size, or else "
                "2 C / batch_size with Plan(..., clip=C), which clips each row to the norm C"
            )

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        assert run.kept is not None
        state, each = run.state, run.plan.releases_per_iteration
        if not run.kept:
            self._require_sensitivity(run.setting, run.plan)  # which `plan` may have changed
            views = [PlainRun(run, lane) for lane in range(len(state.calls))]
            run.kept.extend((view, iter(for_one_run(self).iterates(view))) for view in views)
        for lane, (view, iterates) in enumerate(run.kept):
            releases = _releases(run, batches, normals, lane)
            for _ in range(0, len(batches), each):
                view._releases = iter([next(releases) for _ in range(each)])
                if (point := next(iterates, None)) is None:
                    raise RunError(f"{self.name} must yield {run.plan.iterations} iterates")
                if next(view._releases, None):
                    raise RunError(
                        f"{self.name} must call noisy_operator {each} times before each yield"
                    )
                state.point[:, lane] = view._column(point)[:, 0]
                state.total[:, lane] += state.point[:, lane]
        state.calls[:] += len(batches)
        if run.done + len(batches) // each == run.plan.iterations:
            self._require_ended(run, run.kept[0][1])

    def _require_ended(self, run: Run, iterates: Iterator[np.ndarray]) -> None:
        """Refuse a method that would go on past its plan, as its answer would be cut short."""
        try:
            goes_on = next(iterates, None) is not None
        except RunError:  # it has asked for a further release
            goes_on = True
        # Our own checks run a few iterations of a longer plan.
        if goes_on and run.plan.iterations == self.policy(provisional(run.setting)).iterations:
            raise RunError(
                f"{self.name} yields more than run.iterations = {run.plan.iterations} iterates: "
                "for more, write a policy"
            )


def _releases(
    run: Run, batches: np.ndarray, normals: np.ndarray, lane: int
) -> Iterator[Callable[[np.ndarray], np.ndarray]]:
    """Yield, for each of a block's batches, the function that makes one lane's release of it."""
    oracle, lanes = run.oracle, len(run.state.calls)
    # Packed rows, and rows that the lanes share, can be read only by all lanes at once.
    stands_alone = not oracle.signs.size and batches.shape[-1] == lanes
    if stands_alone:
        oracle = oracle._replace(value=np.empty((run.setting.d, 1)), norms=np.empty(1))
    noise = np.ascontiguousarray(normals[:, :, lane % normals.shape[2], None])
    transcript = np.ascontiguousarray(run.state.transcript[:, :, lane, None])
    state = run.state._replace(transcript=transcript)

    def release_at(t: int, w: np.ndarray) -> np.ndarray:
        batch = np.ascontiguousarray(batches[t, :, :, lane, None]) if stands_alone else batches[t]
        points = w if stands_alone else w.repeat(lanes, axis=1)
        values = np.empty_like(points)
        evaluate(oracle, batch, points, values)
        value = values if stands_alone else values[:, lane, None].copy()
        release(state, t, value, run.plan.sigma, noise)
        if transcript.size:
            run.state.transcript[t, :, lane] = value[:, 0]
        return value[:, 0]

    return (partial(release_at, t) for t in range(len(batches)))
