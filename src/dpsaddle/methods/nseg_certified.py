"""Algorithm 1 in one pass, with the batch and step that minimise our certified bound.

This policy is ours, not the paper's. The paper's bound has M^2 / 2 where the certified one has
M^2 / B, so it sees no gain in a large batch. With LD of order M, the strong gap is of order
1 / sqrt(n) + (P / n)^(2/3), for epsilon up to order ln(1 / eta); docs/beyond.md has the proof.
"""

import math
from dataclasses import replace

import numpy as np

from dpsaddle.methods.base import Plan, Setting
from dpsaddle.methods.nseg import Nseg
from dpsaddle.paper import rates
from dpsaddle.proofs import certified

CANDIDATES = 256


class NsegCertified(Nseg):
    name = "nseg-certified"
    exponents = rates.exponents(-1 / 2, in_n=-2 / 3, in_P=2 / 3)
    cost_exponent = 1.0

    def policy(self, s: Setting) -> Plan:
        if s.n < 2:
            return Plan(1, 0, "disjoint", 2 * s.M)  # which is refused
        # A row meets one release, so the noise multiplier is the same for every batch size.
        multiplier = Plan(1, 1, "disjoint", 1.0).calibrated(s).sigma
        counts = np.unique(np.geomspace(1, s.n // 2, CANDIDATES).astype(int))
        plans = [_best_with(s, int(iterations), multiplier) for iterations in counts]
        return min(plans, key=lambda plan: self.certified_gap(s, plan, s.D / 2))

    def claimed_gap(self, s: Setting) -> float:
        return (s.M + s.L * s.D) * s.D * (1 / math.sqrt(s.n) + (s.P / s.n) ** (2 / 3))

    def empirical_bound(self, s: Setting, plan: Plan) -> float:
        """Give our bound, from any start. The paper's is not what this policy is for."""
        return self.certified_gap(s, plan, s.D)


def _best_with(s: Setting, iterations: int, multiplier: float) -> Plan:
    size = s.n // (2 * iterations)
    plan = Plan(size, iterations, "disjoint", 2 * s.M / size, releases_per_iteration=2)
    sigma = multiplier * plan.sensitivity
    variance = s.M**2 / size + s.d * sigma**2
    step = certified.nseg_best_step(s.L, s.D / 2, iterations, variance)
    return replace(plan, sigma=sigma, step_size=step)
