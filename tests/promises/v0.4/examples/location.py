"""A problem as a plug-in: find the mean of points in a cube, as the VI of F_row(w) = w - row."""

import math

import numpy as np

from dpsaddle import Ball
from dpsaddle.plugin import Problem, row_operator


def pull(w, row):
    return w - row


class Location(Problem):
    name = "location"

    def __init__(self, d, shift=0.25):
        self.domain, self.width = Ball(d), d
        self.M, self.L = 1.5 + abs(shift), 1.0
        self.mean = np.full(d, shift / math.sqrt(d))

    def operator(self):
        return row_operator(pull)

    def sample(self, rng, n):
        return self.mean + rng.uniform(-0.5, 0.5, (n, self.width)) / math.sqrt(self.width)

    def gap(self, points, rows=None):
        mean = self.mean if rows is None else rows.mean(axis=0)
        z = points.mean(axis=0)  # <F(w), z - w> is linear in z
        w = self.domain.project((z + mean) / 2)
        return float((w - mean) @ (z - w))
