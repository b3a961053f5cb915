"""Noisy descent-ascent on sampled batches, with each row's operator clipped to a threshold."""

import math
from dataclasses import replace

from dpsaddle.plugin import PlainMethod, Plan


class ClippedDescent(PlainMethod):
    name = "clipped-descent"
    options = {"clip": 1.0}  # as a share of M

    def policy(self, s):
        size, C = math.isqrt(s.n), self.options["clip"] * s.M
        plan = Plan(size, s.n // 8, "fresh", sensitivity=2 * C / size, clip=C).calibrated(s)
        noisy_norm = math.sqrt(C**2 + s.d * plan.sigma**2)
        return replace(plan, step_size=s.D / (noisy_norm * math.sqrt(plan.iterations)))

    def iterates(self, run):
        w = run.start
        for _ in range(run.iterations):
            w = run.project(w - run.step * run.noisy_operator(w))
            yield w
