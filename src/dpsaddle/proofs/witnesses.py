"""Real instances for the inequalities of `certificates`, with the same names, arguments and units.

The plane is the complex numbers, where z -> a z + b is monotone if Re a >= 0, and |a|-Lipschitz.
The instances are a fixed set, so no seed matters.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from dpsaddle.proofs import certified

Field = Callable[[np.ndarray], np.ndarray]
INSTANCES = 2048


def _spread(prime: int) -> np.ndarray:
    """Spread numbers evenly over [-1, 1], unrelated to those of another prime."""
    return 2 * (np.arange(INSTANCES) * math.sqrt(prime) % 1) - 1


def _direction(prime: int) -> np.ndarray:
    return np.exp(1j * np.pi * _spread(prime))


def _project(z: np.ndarray) -> np.ndarray:
    """Project onto the disc of diameter 1."""
    return z / np.maximum(2 * abs(z), 1)


def _operator(shift: np.ndarray | float = 0.0, turn: np.ndarray | float = 1.0) -> Field:
    """Half of them are pure rotations, which are the hardest for an explicit step."""
    slope = np.exp(0.5j * np.pi * turn * np.clip(2 * _spread(2), -1, 1))
    offset = 2 * _spread(3) ** 2 * _direction(5) + shift
    return lambda z: slope * z + offset


def _pair(apart: float) -> tuple[np.ndarray, np.ndarray]:
    x = _spread(7) * (1 - apart) / 2
    centre = x + 1j * _spread(11) * np.sqrt(np.maximum(0.25 - (abs(x) + apart / 2) ** 2, 0))
    return centre + apart / 2, centre - apart / 2


def _extrapolated(F: Field, gamma: float, u: np.ndarray, s: int) -> np.ndarray:
    w = u
    for _ in range(s):
        w = _project(u - gamma * F(w))
    return w


def _resolvent(F: Field, gamma: float, u: np.ndarray) -> np.ndarray:
    """Half steps contract by 0.71 or better, however near gamma is to 1."""
    w = u
    for _ in range(100):
        w = _project((w + u - gamma * F(w)) / 2)
    return w


def approach(gamma: float, s: int) -> float:
    F, u = _operator(), _pair(0)[0]
    limit = _resolvent(F, gamma, u)
    errors = abs(_extrapolated(F, gamma, u, s) - limit) / abs(u - limit).clip(1e-3)
    return float(errors.max() / gamma**s)


def extrapolations(gamma: float, s: int, apart: float) -> float:
    w, z = (_extrapolated(_operator(), gamma, u, s) for u in _pair(apart))
    return float((abs(w - z).max() - apart) / (2 * gamma**s))


def midpoints(gamma: float, apart: float, difference: float = 0.0) -> float:
    u, v = _pair(apart)
    w = _extrapolated(_operator(), gamma, u, 1)
    z = _extrapolated(_operator(difference * _direction(13)), gamma, v, 1)
    return float((abs(w - z).max() - apart) / ((2 + difference) * gamma))


def step_allowance(gamma: float, mismatch: float, difference: float) -> float:
    """Give what one step may add to the distance, by Lemmas 4.1 and 4.2."""
    return (2 * mismatch + 2 + difference) * gamma**2 + difference * gamma


def step(gamma: float, apart: float, mismatch: float, difference: float = 0.0) -> float:
    u, v = _pair(apart)
    F1 = F2 = _operator()
    if mismatch:  # half of them turn the other way
        F2 = _operator(mismatch * _spread(17) ** 3 * _direction(19), np.copysign(1, _spread(23)))
    shift = difference * _direction(13)
    w, z = _project(u - gamma * F1(u)), _project(v - gamma * (F1(v) + shift))
    distances = abs(_project(u - gamma * F2(w)) - _project(v - gamma * (F2(z) + shift)))
    for start in (u, v) if mismatch else ():
        found = abs(F1(_resolvent(F1, gamma, start)) - F2(_resolvent(F2, gamma, start)))
        distances[found > mismatch] = 0
    return float((distances.max() - apart) / step_allowance(gamma, mismatch, difference))


def average() -> float:
    noisy = np.array(1.5)  # noise of length 1, straight out from the disc's edge
    return float(abs(noisy - _project(noisy)))


def widest_interval(pull: float, nu_over_lambda: float) -> float:
    """Give the longest domain [-p/2, p/2] whose two ends satisfy (5.1), for two constant
    operators whose exact steps, unprojected, are +pull/2 and -pull/2: then p (p - pull) / 2 = nu
    / lambda."""
    return pull / 2 + math.sqrt(pull**2 / 4 + 2 * nu_over_lambda)


def sensitivity(lam: float, batch: int) -> float:
    unit = 1 / (lam * batch)
    return widest_interval(2 * unit, 2 * unit**2) / (4 * unit)


def proximal_step(lam: float, apart: float, share: float, factor: int = 2) -> float:
    return widest_interval(apart + share / factor, (1 - share) ** 2 / (2 * factor)) - apart


def nseg_expansion(gamma: float, apart: float, difference: float) -> float:
    """Take rotations far from the edge, with the half steps and the difference all in line."""
    along, F = _direction(13), _operator()
    u, v = 0, apart
    w, z = u + along, v - along
    distances = abs(u - gamma * F(w) - (v - gamma * (F(z) - 1j * difference * along)))
    return float((distances.max() - math.hypot(1, gamma) * apart) / (gamma * (2 + difference)))


def extrapolation_error(slope: np.ndarray, L: float, lam: float, iterations: int) -> np.ndarray:
    """Give |z_(T+1) - w*|^2 / |z_1 - w*|^2 in Algorithm 3, for F = slope z + b, far from the
    edge."""
    kappa, z, previous = 1 + lam / (L + lam), np.ones_like(slope), slope + lam
    for _ in range(iterations):
        value = (slope + lam) * z
        z, previous = z - (value + (value - previous) / kappa) / (2 * (L + lam)), value
    return abs(z) ** 2


def contraction(lam: float, iterations: int) -> float:
    slopes = np.outer(np.linspace(0, 1, 11), np.exp(1j * np.linspace(0, np.pi / 2, 19)))
    errors = extrapolation_error(slopes, 1.0, lam, iterations)
    return float(errors.max() * (1 + lam / (1 + lam)) ** iterations)


def printed_contraction(lam: float, iterations: int) -> float:
    return contraction(lam, iterations) * (1 + lam / (1 + lam))


def potential(lam: float) -> float:
    """Evaluate it for F = slope z, far from the edge, at z = 1 and many points before it."""
    kappa, tau = 1 + lam / (1 + lam), 1 / (2 * (1 + lam))
    slope = np.exp(0.5j * np.pi * np.clip(2 * _spread(2), -1, 1)) + lam

    def size(z: np.ndarray, before: np.ndarray) -> np.ndarray:
        lag = abs(z - before) ** 2 / 2 - 2 * tau * _dot(slope * (z - before), z)
        return abs(z) ** 2 + lag / kappa

    z, before = np.ones(INSTANCES), 1 + _spread(3) * _direction(5)
    after = z - tau * slope * (z + (z - before) / kappa)
    return float(kappa * (size(after, z) / size(z, before)).max())


def _dot(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return (x * y.conjugate()).real


def _worst_excess(
    value: np.ndarray, at: np.ndarray, old: np.ndarray, new: np.ndarray
) -> np.ndarray:
    """Give the largest <value, at - z> - |old - z|^2 / 2 + |new - z|^2 / 2 over z in the disc."""
    return _dot(value, at) + (abs(new) ** 2 - abs(old) ** 2) / 2 + abs(old - new - value) / 2


def nseg_step(gamma: float) -> float:
    """Evaluate the whole inequality, over the four outcomes of two errors with fair signs."""
    F, u, size = _operator(), _pair(0)[0], 0.1  # size is gamma sqrt(V)
    error, excess = size * _direction(13), np.zeros(INSTANCES)
    for first, second in itertools.product((error, -error), repeat=2):
        w = _project(u - gamma * F(u) - first)
        value = gamma * F(w) + second
        excess += _worst_excess(value, w, u, _project(u - value)) / 4
    return float(excess.max() / (size**2 * certified.nseg_step_allowance(gamma)))


def nseg_long_step(noise: float) -> float:
    """Take the whole inequality for F(w) = w / |w|, which is infinitely steep at 0, over the four
    outcomes of two noises with fair signs."""
    u, gamma = _pair(0)[0] / 100, 0.1 / (1 + noise)
    error, excess = noise * _direction(13), np.zeros(INSTANCES)
    for first, second in itertools.product((error, -error), repeat=2):
        w = _project(u - gamma * (np.exp(1j * np.angle(u)) + first))
        value = gamma * (np.exp(1j * np.angle(w)) + second)
        excess += _worst_excess(value, w, u, _project(u - value)) / 4
    return float(excess.max() / (gamma**2 * certified.nseg_long_step_allowance(1.0, noise)))


def nispp_step(lam: float, spread: float, inexact: float) -> float:
    """Evaluate the whole inequality, for exact steps on two batches whose errors are opposite."""
    w, error = _pair(0)[0], spread * _direction(13)
    F, errors = _operator(), (error, -error)
    steps = [_resolvent(_operator(e), 1 / lam, w) for e in errors]
    mean, excess = (steps[0] + steps[1]) / 2, np.zeros(INSTANCES)
    for e, u in zip(errors, steps, strict=True):
        excess += (lam * _worst_excess((F(u) + e) / lam, u, w, u) - _dot(e, u - mean)) / 2
    nu = inexact * spread**2 / lam
    return float(excess.max() / certified.nispp_step_allowance(1.0, 1.0, lam, nu, spread))
