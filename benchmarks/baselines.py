"""The same algorithms as a NumPy loop and as a jitted JAX scan, in float64.

Both are vectorised over lanes, draw their randomness in bulk, and evaluate the operator once on a
batch's mean row, as our loops do. NISPP uses the fixed-point solver with the same certificate.
"""

import jax
import jax.numpy as jnp
import numpy as np

jax.config.update("jax_enable_x64", True)

MEMBERS = {  # of drift-rotation, a lane each
    "drift": (0.0, 1.0, 0.5, 0.0, 0.5, 0.0, 0.5, 0.25),
    "rotation": (0.0, 0.0, 0.0, 0.5, 0.5, 0.0, 0.0, 0.25),
    "contraction": (0.0, 0.0, 0.0, 0.0, 0.0, 0.5, 0.5, 0.25),
}


def operator(xp, problem, d):
    if problem in ("constant", "cube"):
        return lambda row, w: row / np.sqrt(d)
    m = d // 2

    if problem == "centred-game":
        return lambda row, w: (
            row * (0.5 / np.sqrt(d)) + xp.concatenate([w[:, m:], -w[:, :m]], axis=1)
        )

    if problem == "box-game":
        return lambda row, w: (
            row[:, m:] * (0.75 / np.sqrt(d))
            + xp.concatenate([row[:, :m] * w[:, m:], -row[:, :m] * w[:, :m]], axis=1) / 4
        )

    if problem == "drift-rotation":
        drift, rotation, contraction = np.array(list(MEMBERS.values()))[:, :, None]
        scale = (1 - drift - np.hypot(rotation, contraction)) / np.sqrt(d)
        offset = drift * np.eye(1, d)
        return lambda row, w: (
            row * scale
            + offset
            + contraction * w
            + rotation * xp.concatenate([w[:, m:], -w[:, :m]], axis=1)
        )

    def bilinear(row, w):
        matrix = row[:, d:].reshape(-1, m, m) / m
        to_x = (matrix * w[:, None, m:]).sum(axis=2)
        to_y = (matrix * w[:, :m, None]).sum(axis=1)
        return row[:, :d] * (0.5 / np.sqrt(d)) + xp.concatenate([to_x, -to_y], axis=1)

    return bilinear


def projection(xp, problem, d):
    if problem in ("cube", "box-game"):
        return lambda w: xp.clip(w, -(d**-0.5), d**-0.5)

    def project(w):
        balls = w.reshape(len(w), 1 if problem in ("constant", "drift-rotation") else 2, -1)
        norms = xp.sqrt((balls * balls).sum(axis=2, keepdims=True))
        return (balls / xp.maximum(norms, 1.0)).reshape(w.shape)

    return project


def make_step(xp, repeat_while, case, plan, diameter):
    """step(rows, point, indices, normals) -> (next point, point to be averaged)"""
    F, project = operator(xp, case.problem, case.d), projection(xp, case.problem, case.d)
    # Members share one dataset, so their batch is gathered and averaged once.
    lane = np.arange(1 if case.options else case.lanes)[:, None]

    def mean_row(rows, indices):
        if case.problem == "cube":  # all rows are the same, so none is sampled
            return rows[:, 0]
        batch = rows[lane, indices]
        return batch[:, 0] if plan.batch_size == 1 else batch.mean(axis=1, dtype=xp.float64)

    def extragradient(rows, u, indices, normals):
        first, second = mean_row(rows, indices[0]), mean_row(rows, indices[1])
        w = project(u - plan.step_size * (F(first, u) + plan.sigma * normals[0]))
        return project(u - plan.step_size * (F(second, w) + plan.sigma * normals[1])), w

    def proximal(rows, w, indices, normals):
        batch = mean_row(rows, indices[0])

        def improve(state):
            u = project(w - state[1] / plan.regularisation)
            value = F(batch, u)
            return u, value, diameter * xp.sqrt(((value - state[1]) ** 2).sum(axis=1).max())

        start = (w, F(batch, project(w)), xp.inf)
        u = repeat_while(lambda state: state[2] > plan.tolerance, improve, start)[0]
        return (u + plan.sigma * normals[0],) * 2

    step = extragradient if case.method.startswith("nseg") else proximal
    if case.noise != "mirrored":
        return step
    # The second half of the lanes repeats the draws of the first.
    return lambda rows, w, *draws: step(rows, w, *(xp.concatenate([x, x], axis=1) for x in draws))


def python_while(condition, body, state):
    while condition(state):
        state = body(state)
    return state


def shapes(case, plan, steps):
    start = (steps, plan.releases_per_iteration, case.streams)
    return (*start, 0 if case.problem == "cube" else plan.batch_size), (*start, case.d)


# Both baselines draw a batch's rows with replacement, which is less work than our distinct rows.
def numpy_loop(case, plan, diameter, rows, steps):
    step, rng = make_step(np, python_while, case, plan, diameter), np.random.default_rng(0)
    index_shape, noise_shape = shapes(case, plan, steps)

    def run():
        point = total = np.zeros((case.lanes, case.d))
        draws = rng.integers(rows.shape[1], size=index_shape), rng.standard_normal(noise_shape)
        for indices, normals in zip(*draws, strict=True):
            point, averaged = step(rows, point, indices, normals)
            total = total + averaged
        return total / steps

    return run


def jax_scan(case, plan, diameter, rows, steps):
    step = make_step(jnp, jax.lax.while_loop, case, plan, diameter)
    index_shape, noise_shape = shapes(case, plan, steps)

    @jax.jit
    def run(rows, key):
        def body(carry, draws):
            point, averaged = step(rows, carry[0], *draws)
            return (point, carry[1] + averaged), None

        index_key, noise_key = jax.random.split(key)
        indices = jax.random.randint(index_key, index_shape, 0, rows.shape[1], dtype=jnp.int32)
        start = (jnp.zeros((case.lanes, case.d)),) * 2
        draws = indices, jax.random.normal(noise_key, noise_shape)
        return jax.lax.scan(body, start, draws)[0][1] / steps

    on_device = jnp.asarray(rows)
    return lambda: np.asarray(run(on_device, jax.random.key(0)))
