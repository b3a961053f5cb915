"""Compiled Euclidean projection onto a product of balls, boxes and simplices.

A domain is a table with a row (kind, first, stop, size, cap) for each factor. Points are
(dimension, lanes): the last axis runs over replicates, so that the inner loops vectorise.
A watched table has one more column for each lane, which grows whenever a ball pulls that lane in.
"""

import math

import numpy as np

from dpsaddle.engine.compiled import inlined, jit
from dpsaddle.engine.intrinsics import flat, rarely
from dpsaddle.engine.packs import (
    Pack,
    across_lanes,
    any_above,
    load,
    multiply_add,
    shrink_factor,
    spread,
    store,
)

BALL, BOX, SIMPLEX, INTERVAL = 0, 1, 2, 3  # the last has its two ends in place of size and cap
COLUMNS = 5
FAR = 1e6


def watched(factors: np.ndarray, lanes: int) -> np.ndarray:
    return np.pad(factors, ((0, 0), (0, lanes)))


def has_acted(watched_factors: np.ndarray) -> np.ndarray:
    return watched_factors[:, COLUMNS:].sum(axis=0) > 0


@inlined
def project(factors: np.ndarray, w: np.ndarray) -> None:
    """Replace each lane of `w` by its projection."""
    project_step(factors, w, w, 0.0, w)


@inlined
def project_step(
    factors: np.ndarray, out: np.ndarray, point: np.ndarray, scale: float, direction: np.ndarray
) -> None:
    """Set out = the projection of point + scale * direction. `out` may be one of the other two."""
    project_noisy_step(factors, out, point, scale, direction, 0.0, flat(out)[:0], True)


@inlined
def project_noisy_step(
    factors: np.ndarray,
    out: np.ndarray,
    point: np.ndarray,
    scale: float,
    direction: np.ndarray,
    sigma: float,
    noise: np.ndarray,
    in_pairs: bool = False,
) -> None:
    """Do `project_step` along direction + sigma * noise. `noise` serves all lanes, or is empty.

    Taking the coordinates `in_pairs` changes the rounding, and is quicker only without noise.
    """
    lanes = out.shape[1]
    for k in range(factors.shape[0]):
        first, stop, size = int(factors[k, 1]), int(factors[k, 2]), factors[k, 3]
        # A step into a box or simplex is one into an endless ball, and is then put right.
        radius, pulls = size if factors[k, 0] == BALL else math.inf, flat(factors[k])
        step = (point, scale, direction, sigma, noise)
        _step_in_ball(lanes, first, stop, out, *step, radius, pulls, in_pairs)
        if rarely(factors[k, 0] != BALL):
            if factors[k, 0] == BOX:
                _onto_box(flat(out[first:stop]), -size, size)
            elif factors[k, 0] == INTERVAL:
                _onto_box(flat(out[first:stop]), size, factors[k, 4])
            else:
                onto_simplex(out[first:stop], size, factors[k, 4])


@jit
def _onto_box(values: np.ndarray, lower: float, upper: float) -> None:
    for j in range(values.size):
        values[j] = min(max(values[j], lower), upper)


@across_lanes
def _step_in_ball(
    r: int,
    zero: Pack,
    first: int,
    stop: int,
    out: np.ndarray,
    point: np.ndarray,
    scale: float,
    direction: np.ndarray,
    sigma: float,
    noise: np.ndarray,
    radius: float,
    row: np.ndarray,
    in_pairs: bool,
) -> None:
    """Step in coordinates `first` to `stop`. A watched `row` of the table grows by 1 - factor."""
    lanes, target = out.shape[1], flat(out)
    step = (flat(point), scale, flat(direction), sigma, noise)
    i, squares = first, zero
    if in_pairs:
        others = zero  # two sums, which do not wait for each other
        while i + 1 < stop:
            x = _store_moved(target, i, i * lanes + r, zero, *step)
            y = _store_moved(target, i + 1, (i + 1) * lanes + r, zero, *step)
            squares, others = multiply_add(x, x, squares), multiply_add(y, y, others)
            i += 2
        squares = multiply_add(1.0, others, squares)
    while i < stop:
        x = _store_moved(target, i, i * lanes + r, zero, *step)
        squares = multiply_add(x, x, squares)
        i += 1
    if not any_above(squares, radius * radius):
        return
    factor = shrink_factor(radius, squares)
    if row.size == COLUMNS + lanes:
        pull = multiply_add(-1.0, factor, multiply_add(1.0, 1.0, zero))
        store(row, COLUMNS + r, multiply_add(1.0, pull, load(row, COLUMNS + r, zero)))
    j, end = first * lanes + r, stop * lanes
    while in_pairs and j + lanes < end:
        store(target, j, multiply_add(factor, load(target, j, zero), zero))
        store(target, j + lanes, multiply_add(factor, load(target, j + lanes, zero), zero))
        j += 2 * lanes
    while j < end:
        store(target, j, multiply_add(factor, load(target, j, zero), zero))
        j += lanes


@inlined
def _store_moved(
    out: np.ndarray,
    i: int,
    j: int,
    zero: Pack,
    point: np.ndarray,
    scale: float,
    direction: np.ndarray,
    sigma: float,
    noise: np.ndarray,
) -> Pack:
    """Store the step in coordinate i, which is at j in the flat points."""
    x = load(point, j, zero)
    if scale:  # 0 times an infinite entry would spoil a plain projection
        g = load(direction, j, zero)
        if noise.size:
            g = multiply_add(sigma, spread(noise, i, zero), g)
        x = multiply_add(scale, g, x)
    store(out, j, x)
    return x


@across_lanes
def square_norms(r: int, zero: Pack, w: np.ndarray, out: np.ndarray) -> None:
    total = zero
    for i in range(w.shape[0]):
        x = load(w[i], r, zero)
        total = multiply_add(x, x, total)
    store(out, r, total)


@inlined
def shrink(w: np.ndarray, radius: float) -> None:
    """Project onto the ball about 0."""
    nothing = flat(w)[:0]
    _step_in_ball(w.shape[1], 0, w.shape[0], w, w, 0.0, w, 0.0, nothing, radius, nothing, False)


@jit
def onto_simplex(w: np.ndarray, total: float, cap: float) -> None:
    """Project onto {0 <= w <= cap, sum w = total}: the result is clip(w - level, 0, cap).

    Michelot's iteration finds the level for the entries that are not capped. Capping an entry only
    lowers the level, so entries found above the cap stay capped and both loops are finite.
    """
    d, lanes = w.shape
    for r in range(lanes):
        ceiling, level = math.inf, -math.inf
        for _ in range(d):
            level, previous, largest = -math.inf, d + 1, -math.inf
            while True:
                excess, free, largest = -total, 0, -math.inf
                for i in range(d):
                    if w[i, r] > ceiling:
                        excess += cap
                    elif w[i, r] > level:
                        excess, free, largest = excess + w[i, r], free + 1, max(largest, w[i, r])
                if free == 0 or free >= previous:
                    break
                level, previous = excess / free, free
            if largest <= level + cap:
                break
            ceiling = level + cap
        for i in range(d):
            w[i, r] = min(max(w[i, r] - level, 0.0), cap)


def project_any(factors: np.ndarray, w: np.ndarray) -> None:
    """Do `project` from Python, also for points so far away that its sums would lose the answer."""
    if np.abs(w).max(initial=0.0) > FAR:
        for kind, first, stop, size in factors[:, :4]:
            own = w[int(first) : int(stop)]
            if kind == BALL:
                largest = np.abs(own).max(axis=0)
                is_far = largest > FAR * size
                own[:, is_far] = own[:, is_far] / largest[is_far] * (2 * size)
            elif kind == SIMPLEX:  # only the differences count, and those only up to the total
                order = np.argsort(own, axis=0)
                rising = np.take_along_axis(own, order, axis=0)
                steps = np.minimum(np.diff(rising, axis=0, prepend=rising[:1]), size)
                np.put_along_axis(own, order, steps.cumsum(axis=0), axis=0)
    project(factors, w)
