"""Compiled pieces of a step, on points of shape (dimension, lanes)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dpsaddle.engine.compiled import inlined, jit
from dpsaddle.engine.intrinsics import assume, distinct_arrays, flat, rarely
from dpsaddle.engine.operators import Oracle
from dpsaddle.engine.packs import Pack, across_lanes, clipped, load, multiply_add, store
from dpsaddle.engine.projection import BOX, project_noisy_step
from dpsaddle.methods.base import State


@inlined
def with_known_lanes(loop: Callable[..., None], F: Oracle, state: State, *rest: Any) -> None:
    """Run `loop(F, state, *rest)`, which is inlined, with lean copies for 16 and for 8 lanes."""
    lanes = state.point.shape[1]
    if lanes == 16:
        _with_lanes(16, loop, F, state, *rest)
    elif lanes == 8:
        _with_lanes(8, loop, F, state, *rest)
    else:
        _with_lanes(lanes, loop, F, state, *rest)


@inlined
def _with_lanes(lanes: int, loop: Callable[..., None], F: Oracle, state: State, *rest: Any) -> None:
    assume(state.point.shape[1] == lanes)
    assume(state.scratch.shape[2] == lanes)
    assume(F.norms.size == lanes)
    loop(F, state, *rest)


@inlined
def release(state: State, t: int, value: np.ndarray, sigma: float, normals: np.ndarray) -> None:
    """Add noise vector `t` to `value`, and record the sum if a transcript is kept."""
    release_into(state, t, value, value, sigma, normals)


@inlined
def release_into(
    state: State, t: int, out: np.ndarray, value: np.ndarray, sigma: float, normals: np.ndarray
) -> None:
    """Do as `release`, with the sum in `out`, which may be `value`."""
    streams = normals.shape[2]
    if streams == 1:
        _add_to_all_lanes(out.shape[1], out, value, sigma, flat(normals[t]))
    else:
        for half in range(1 if streams == out.shape[1] else 2):  # mirror images share their noise
            _add_by_lane(streams, half * streams, out, value, sigma, normals[t])
    if rarely(state.grid != 0):
        _round_to(flat(out), state.grid)
    if rarely(state.transcript.size > 0):
        if state.replays:
            assign(out, state.transcript[t])
        else:
            assign(state.transcript[t], out)


@inlined
def step_along_release(
    state: State,
    t: int,
    W: np.ndarray,
    out: np.ndarray,
    scale: float,
    value: np.ndarray,
    sigma: float,
    normals: np.ndarray,
) -> None:
    """Set out = the projection of state.point + scale * (the release of `value`, which is used
    up)."""
    is_plain = state.grid == 0 and state.transcript.size == 0
    if rarely(W[0, 0] == BOX) and len(W) == 1 and is_plain and normals.shape[2] == out.shape[1]:
        step = flat(state.point), scale, flat(value), sigma, flat(normals[t])
        _step_in_box(out.size, flat(out), *step, W[0, 3])
        return
    in_one_pass = normals.shape[2] == 1 and is_plain
    if not in_one_pass:
        release(state, t, value, sigma, normals)
    noise = flat(normals[t])[: len(value) * in_one_pass]
    project_noisy_step(W, out, state.point, scale, value, sigma, noise)


@across_lanes
def _step_in_box(
    j: int,
    zero: Pack,
    out: np.ndarray,
    point: np.ndarray,
    scale: float,
    value: np.ndarray,
    sigma: float,
    noise: np.ndarray,
    half_width: float,
) -> None:
    """A box treats every entry alike, so one pass adds the noise, steps and projects."""
    released = multiply_add(sigma, load(noise, j, zero), load(value, j, zero))
    store(out, j, clipped(multiply_add(scale, released, load(point, j, zero)), half_width))


@jit
def _round_to(values: np.ndarray, grid: float) -> None:
    for j in range(values.size):
        values[j] = np.rint(values[j] / grid) * grid


@across_lanes
def _add_to_all_lanes(
    r: int, zero: Pack, out: np.ndarray, value: np.ndarray, scale: float, x: np.ndarray
) -> None:
    for i in range(out.shape[0]):
        store(out[i], r, multiply_add(scale, x[i], load(value[i], r, zero)))


@across_lanes
def _add_by_lane(
    r: int, zero: Pack, first: int, out: np.ndarray, value: np.ndarray, scale: float, x: np.ndarray
) -> None:
    for i in range(out.shape[0]):
        total = multiply_add(scale, load(x[i], r, zero), load(value[i], first + r, zero))
        store(out[i], first + r, total)


@inlined
def add_scaled(out: np.ndarray, scale: float, direction: np.ndarray) -> None:
    """Add scale * direction to `out`."""
    step_from(out, out, scale, direction)


@inlined
def step_from(out: np.ndarray, point: np.ndarray, scale: float, direction: np.ndarray) -> None:
    """Set out = point + scale * direction."""
    _step(out.size, flat(out), flat(point), float(scale), flat(direction))


@across_lanes
def _step(
    j: int, zero: Pack, out: np.ndarray, point: np.ndarray, scale: float, direction: np.ndarray
) -> None:
    store(out, j, multiply_add(scale, load(direction, j, zero), load(point, j, zero)))


@inlined
def assign(out: np.ndarray, point: np.ndarray) -> None:
    """Copy one array into another, which must not overlap it."""
    distinct_arrays()
    target, values = flat(out), flat(point)
    for j in range(target.size):
        target[j] = values[j]
