"""A zero-sum game as a plug-in: one player hides at one of k sites, and the other searches one.

A row is what one person would lose at each site, from 0 to 1, if the hider were found there. So
f_row(x, y) = sum_j row_j x_j y_j, for the hider's mixed strategy x and the seeker's y.
"""

import math

import numpy as np

from dpsaddle import Product, Simplex
from dpsaddle.plugin import Problem, row_operator


def gradients(w, row):
    x, y = w[: len(row)], w[len(row) :]
    return np.concatenate((row * y, -row * x))  # the seeker maximises


class HideAndSeek(Problem):
    name = "hide-and-seek"
    saddle = True

    def __init__(self, d):
        if d % 2 or d < 4:
            raise ValueError("d counts both players' sites, so it is even and at least 4")
        self.width = d // 2
        self.domain = Product(Simplex(self.width), Simplex(self.width))
        self.M, self.L = math.sqrt(2), 1.0  # for any row in the unit cube
        self.means = np.linspace(0.3, 0.7, self.width)

    def operator(self):
        return row_operator(gradients)

    def sample(self, rng, n):
        return rng.beta(self.means, 1 - self.means, (n, self.width))

    def gap(self, points, rows=None):
        losses = self.means if rows is None else rows.mean(axis=0)
        x, y = self.domain.split(points.mean(axis=0))  # f is bilinear, so the mean point serves
        return float(np.max(losses * x) - np.min(losses * y))  # each best reply is one site
