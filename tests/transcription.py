"""Algorithms 1 to 3 in plain NumPy, for one run. Nothing here is shared with the package."""

import numpy as np
from scipy.optimize import brentq

from dpsaddle import Ball, Box, Product


def project(domain, w):
    if isinstance(domain, Product):
        return np.concatenate([*map(project, domain.parts, domain.split(w))])
    if isinstance(domain, Ball):
        return w / max(1, np.linalg.norm(w) / domain.radius)
    if isinstance(domain, Box):
        return np.clip(w, -domain.half_width, domain.half_width)

    def excess(level):
        return np.clip(w - level, 0, domain.cap).sum() - domain.total

    level = brentq(excess, w.min() - domain.total, w.max(), xtol=1e-15, rtol=1e-15)
    return np.clip(w - level, 0, domain.cap)


def row_operator(problem):
    """F(row, w), from the formulas in docs/methods.md."""
    d = problem.domain.dimension
    m = d // 2

    def game(row, w, coupling, linear):
        A = coupling * row[d:].reshape(m, d - m)
        return np.concatenate([A @ w[m:], -A.T @ w[:m]]) + linear * row[:d]

    def centred(row, w):
        x, y = w.reshape(2, m) - problem.offset / np.sqrt(d)
        return np.concatenate([y, -x]) + row / (2 * np.sqrt(d))

    def affine(row, w):
        U = np.zeros((d, d))
        U[np.triu_indices(d, 1)] = row[d:] / np.sqrt(len(row) - d)
        return problem.strong_monotonicity * w + (U - U.T) @ w + row[:d] / (2 * np.sqrt(d))

    def groups(row, w):
        (x, y), a, label, g = problem.split(w), row[:-2], row[-2], int(row[-1])
        margin, share = label * a @ x, problem.shares[g]
        to_y = 2 * problem.penalty * len(y) * (y - 1 / len(y))
        to_y[g] -= np.logaddexp(0, -margin) / share
        return np.concatenate(
            [-y[g] / share * label * a / (1 + np.exp(margin)), to_y / problem.scale]
        )

    return {
        "constant": lambda row, w: row / np.sqrt(d),
        "bilinear": lambda row, w: game(row, w, 1 / np.sqrt(m * (d - m)), 0.5 / np.sqrt(d)),
        "matrix-game": lambda row, w: game(row, w, 1 / np.sqrt(d), 0),
        "centred-game": centred,
        "affine": affine,
    }.get(problem.name, groups)


def batch_operator(F, batch):
    return lambda w: np.mean([F(row, w) for row in batch], axis=0)


def nseg(F, domain, batches, normals, gamma, sigma):
    u, iterates = domain.centre, []
    for t in range(0, len(batches), 2):
        F1, F2 = batch_operator(F, batches[t]), batch_operator(F, batches[t + 1])
        w = project(domain, u - gamma * (F1(u) + sigma * normals[t]))
        u = project(domain, u - gamma * (F2(w) + sigma * normals[t + 1]))
        iterates.append(w)
    return np.mean(iterates, axis=0)


def popov(F, domain, batches, normals, gamma, sigma):
    u, g, iterates = domain.centre, 0.0, []
    for batch, normal in zip(batches, normals, strict=True):
        w = project(domain, u - gamma * g)
        g = batch_operator(F, batch)(w) + sigma * normal
        u = project(domain, u - gamma * g)
        iterates.append(w)
    return np.mean(iterates, axis=0)


def operator_extrapolation(G, domain, start, lam, L, iterations):
    kappa, z = 1 + lam / (L + lam), project(domain, start)
    previous = G(z)
    for _ in range(iterations):
        value = G(z)
        z = project(domain, z - (value + (value - previous) / kappa) / (2 * (L + lam)))
        previous = value
    return z


def nispp(F, domain, batches, normals, lam, L, sigma):
    """With steps solved to rounding error."""
    w, iterates = domain.centre, []
    for batch, noise in zip(batches, normals, strict=True):
        F_B = batch_operator(F, batch)
        u = operator_extrapolation(
            lambda z, F_B=F_B, w=w: F_B(z) + lam * (z - w), domain, w, lam, L, 80
        )
        w = u + sigma * noise
        iterates.append(w)
    return project(domain, np.mean(iterates, axis=0))
