"""Wrong methods: each claims to be one of the paper's, and does one thing differently.

They show what the checks can catch. Each is judged by the law, exponents and bounds of the method
that it claims to be.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from dpsaddle.engine.compiled import jit
from dpsaddle.engine.operators import Oracle, evaluate
from dpsaddle.engine.projection import BALL, project
from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method, Plan, Run, Setting, State
from dpsaddle.methods.builtin import look_up
from dpsaddle.methods.steps import add_scaled, assign, release
from dpsaddle.support.names import PAPER_METHODS

RIGHT = "none"  # the name under which the right method is run, as a control
NSEG = ("nseg-single", "nseg-multi")


class Fault:
    """A fault is mixed in before a method's class, so that `right` is that method's own
    behaviour."""

    description: ClassVar[str]
    methods: ClassVar[tuple[str, ...]] = PAPER_METHODS
    is_run_by_default = True  # unless only the worst case or the replay is meant to show it

    @classmethod
    def fits(cls, method: Method) -> bool:
        return method.implements in cls.methods

    @property
    def right(self) -> Any:
        return super()


class NoNoise(Fault):
    description = "no noise"
    share = 0.0

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        self.right.advance(run, batches, self.share * normals)


class HalfNoise(NoNoise):
    description = "half the noise"
    share = 0.5


class QuarterNoise(NoNoise):
    description = "a quarter of the noise"
    share = 0.25


class SharedNoise(Fault):
    description = "the same noise for both players"

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        shared, half = normals.copy(), normals.shape[1] // 2
        shared[:, half : 2 * half] = normals[:, :half]
        self.right.advance(run, batches, shared)


class SilentCoordinate(Fault):
    description = "no noise in the last coordinate"

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        fewer = normals.copy()
        fewer[:, -1] = 0.0
        self.right.advance(run, batches, fewer)


class SilentRelease(Fault):
    description = "noise in only the second of a step's two releases"
    methods = NSEG

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        fewer = normals.copy()
        fewer[::2] = 0.0
        self.right.advance(run, batches, fewer)


class DividedNoise(Fault):
    description = "the noise variance divided among the d coordinates"

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        self.right.advance(run, batches, normals / math.sqrt(run.setting.d))


class Uphill(Fault):
    description = "steps that go uphill"

    @classmethod
    def fits(cls, method: Method) -> bool:
        """A plug-in's own inner solver is out of our reach."""
        return super().fits(method) and (
            method.implements in NSEG or hasattr(method, "step_solver")
        )

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        backwards = replace(run.plan, step_size=-run.plan.step_size)
        self.right.advance(run._replace(plan=backwards), batches, normals)

    def step_solver(self, run: Run) -> Any:
        """With the sign of lambda turned, it finds the proximal step of -F."""
        solver = self.right.step_solver(run)
        return solver._replace(lam=-solver.lam)


class NoProjection(Fault):
    description = "no projection until the end"

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        everywhere = np.array([[BALL, 0, run.setting.d, math.inf, 0]])
        self.right.advance(run._replace(domain=everywhere), batches, normals)


class LongSteps(Fault):
    description = "a step that is 1.5 times too long"

    def policy(self, s: Setting) -> Plan:
        return self.right.retuned(s, self.right.policy(s), 1.5)


class ForwardStep(Fault):
    description = "a forward step in place of NISPP's proximal step"
    methods = ("nispp-single", "nispp-multi")

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        step = 1 / run.plan.regularisation
        _forward(run.oracle, run.domain, run.state, batches, normals, step, run.plan.sigma)
        run.state.calls[:] += len(batches)


class LastIterate(Fault):
    description = "the last iterate in place of the average"

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        self.right.advance(run, batches, normals)
        run.state.total[:] = run.plan.iterations * run.state.point


class ReusedBatch(Fault):
    description = "one batch reused"

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        if not run.state.calls.any():
            self._first = batches[:1].copy()
        self.right.advance(run, self._first.repeat(len(batches), axis=0), normals)


class SquaredBatch(Fault):
    description = "twice the exponent in the batch size"
    methods = ("nseg-single", "nispp-single")

    def batch_size(self, s: Setting) -> int:
        return min(self.right.batch_size(s) ** 2, s.n // 2)


class DescentAscent(Fault):
    description = "descent-ascent in place of extragradient"
    methods = NSEG

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        plan = run.plan
        _descent_ascent(
            run.oracle, run.domain, run.state, batches, normals, plan.step_size, plan.sigma
        )
        run.state.calls[:] += len(batches)


class ShortSteps(Fault):
    description = "a step that is too short by a factor n^(1/6)"
    is_run_by_default = False

    def policy(self, s: Setting) -> Plan:
        return self.right.retuned(s, self.right.policy(s), s.n ** (-1 / 6))


class IgnoresD(Fault):
    description = "a policy that ignores d"
    is_run_by_default = False

    def policy(self, s: Setting) -> Plan:
        return self.right.policy(replace(s, d=1))


class RawStep(Fault):
    description = "a step along the value as it was before its noise"
    methods = NSEG
    is_run_by_default = False

    def advance(self, run: Run, batches: np.ndarray, normals: np.ndarray) -> None:
        state, plan = run.state, run.plan
        u, w, raw, noisy = state.point, state.scratch[0], state.scratch[1:3], state.scratch[3:5]
        for t in range(0, len(batches), 2):
            for k, (start, end) in enumerate(((u, w), (w, u))):
                evaluate(run.oracle, batches[t + k], start, raw[k])
                noisy[k] = raw[k]
                release(state, t + k, noisy[k], plan.sigma, normals)
                end[:] = u - plan.step_size * self.direction(k, raw, noisy)
                project(run.domain, end)
            state.total[:] += w
        state.calls[:] += len(batches)

    def direction(self, k: int, raw: np.ndarray, noisy: np.ndarray) -> np.ndarray:
        return raw[k]


class RawCorrection(RawStep):
    description = "a look-ahead whose correction alone has no noise"

    def direction(self, k: int, raw: np.ndarray, noisy: np.ndarray) -> np.ndarray:
        return noisy[0] + (raw[k] - raw[0])


FAULTS: dict[str, type[Fault]] = {
    "no-noise": NoNoise,
    "half-noise": HalfNoise,
    "quarter-noise": QuarterNoise,
    "shared-noise": SharedNoise,
    "silent-coordinate": SilentCoordinate,
    "silent-release": SilentRelease,
    "divided-noise": DividedNoise,
    "uphill": Uphill,
    "no-projection": NoProjection,
    "long-steps": LongSteps,
    "forward-step": ForwardStep,
    "last-iterate": LastIterate,
    "reused-batch": ReusedBatch,
    "squared-batch": SquaredBatch,
    "descent-ascent": DescentAscent,
    "short-steps": ShortSteps,
    "ignores-d": IgnoresD,
    "raw-step": RawStep,
    "raw-correction": RawCorrection,
}


def applies(fault: str, method: Method) -> bool:
    return look_up("fault", fault, FAULTS).fits(method)


def applicable(faults: Iterable[str], method: Method) -> list[str]:
    """Keep the faults that can be put into this method, and the name for no fault."""
    return [fault for fault in faults if fault == RIGHT or applies(fault, method)]


def with_fault(method: Method, fault: str) -> Method:
    """Give the wrong method, or the method itself if `fault` is empty."""
    if not fault:
        return method
    wrong = look_up("fault", fault, FAULTS)
    if not wrong.fits(method):
        raise InputError(
            f"the fault {fault} applies to {', '.join(wrong.methods)}, not {method.name}"
        )
    return type(wrong.__name__, (wrong, type(method)), {"options": method.options})()


@jit
def _forward(
    F: Oracle,
    W: np.ndarray,
    state: State,
    batches: np.ndarray,
    normals: np.ndarray,
    step: float,
    sigma: float,
) -> None:
    w, value, inside = state.point, state.scratch[0], state.scratch[1]
    for k in range(batches.shape[0]):
        assign(inside, w)
        project(W, inside)
        evaluate(F, batches[k], inside, value)
        add_scaled(w, -step, value)
        project(W, w)
        release(state, k, w, sigma, normals)
        add_scaled(state.total, 1.0, w)


@jit
def _descent_ascent(
    F: Oracle,
    W: np.ndarray,
    state: State,
    batches: np.ndarray,
    normals: np.ndarray,
    gamma: float,
    sigma: float,
) -> None:
    """Run Algorithm 1 with w_t = u_{t-1}. The first release of each iteration goes unused."""
    u, value = state.point, state.scratch[0]
    for t in range(batches.shape[0]):
        evaluate(F, batches[t], u, value)
        release(state, t, value, sigma, normals)
        if t % 2:
            add_scaled(state.total, 1.0, u)
            add_scaled(u, -gamma, value)
            project(W, u)
