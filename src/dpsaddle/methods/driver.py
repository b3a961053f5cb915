"""Run any method on any operator, domain and dataset.

The driver cuts a run into short blocks. That keeps each block's batches and noise in the
processor's cache, bounds memory, and lets Python see Ctrl-C between blocks.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from dpsaddle.engine.operators import CLIP, REFUSE, TRUST, Operator, Oracle
from dpsaddle.engine.projection import has_acted, watched
from dpsaddle.engine.sampling import Sampler
from dpsaddle.engine.secret import SecretNormals, SecretSampler, release_grid
from dpsaddle.engine.streams import Buffer, Normals, child_keys
from dpsaddle.errors import DivergedError, InputError, RunError
from dpsaddle.methods.base import SCRATCH_POINTS, Method, Plan, Run, Setting, State
from dpsaddle.methods.copies import for_one_run
from dpsaddle.privacy.noise import GaussianNoise
from dpsaddle.problems.datasets import Dataset
from dpsaddle.problems.domains import Domain

BLOCK_BYTES = 2**21
BLOCK_SECONDS = 0.1


@dataclass(frozen=True)
class Outcome:
    points: np.ndarray  # (lanes, dimension)
    evaluations: np.ndarray  # of single rows' operators, for each lane
    seconds: float  # of processor time, for all lanes
    projected: np.ndarray  # for each lane, whether a projection onto a ball ever moved it


def make_draws(setting: Setting, plan: Plan, keys: np.ndarray) -> tuple[Sampler, Normals]:
    """Prepare all of a seeded algorithm's randomness."""
    sampler = Sampler(plan.sampling, setting.n, plan.batch_size, child_keys(keys, "rows"))
    return sampler, Normals(keys, setting.d)


def make_oracle(
    method: Method, setting: Setting, operator: Operator, dataset: Dataset, sampler: Sampler
) -> Oracle:
    """Prepare the operator for compiled code, which clips or refuses a row that is too long."""
    if not isinstance(operator, Operator):
        raise InputError("a problem's operator() must return row_operator(function)")
    guard = TRUST if dataset.averaged else CLIP if method.releases == "operator" else REFUSE
    value = Buffer().shaped(setting.d, dataset.lanes)
    signs = Buffer().shaped(dataset.width * dataset.is_packed(sampler), dataset.lanes)
    address, norms = operator.function.address, np.zeros(dataset.lanes)
    return Oracle(address, operator.constants, float(setting.M), guard, value, norms, signs)


def drive(
    method: Method,
    setting: Setting,
    plan: Plan,
    operator: Operator,
    domain: Domain,
    dataset: Dataset,
    keys: np.ndarray | None,
    progress: Callable[[int], object] | None = None,
    observer: Callable[[np.ndarray], object] | None = None,
    *,
    checks_operator: bool = False,
    start: np.ndarray | None = None,
    replayed: np.ndarray | None = None,
) -> Outcome:
    """Run from `start`, or else from the domain's centre, on each lane of the dataset.

    `keys` has a row for each lane, or one row if the lanes share their batches and noise, or
    a row for each pair of mirrored lanes. With None, batches and noise come from a cryptographic
    source. After each block `progress` gets its iterations times lanes, and `observer` its
    releases as (releases, dimension, lanes). With `replayed` releases, in that shape, the method
    gets those in place of its own.
    """
    method, d, lanes = for_one_run(method), domain.dimension, dataset.lanes
    normals: Normals | SecretNormals
    if keys is not None:
        sampler, normals = make_draws(setting, plan, keys)
    else:
        sampler = SecretSampler(plan.sampling, setting.n, plan.batch_size, lanes)
        normals = SecretNormals(lanes, d)
    noise_sampler = method.noise_sampler(setting, plan, is_seeded=keys is not None)
    grid = release_grid(plan.sigma) if noise_sampler == "rounded" else 0.0
    exact_noise = GaussianNoise(None) if noise_sampler == "exact" else None

    oracle = make_oracle(method, setting, operator, dataset, sampler)
    if plan.clip < setting.M:
        if dataset.averaged:
            raise InputError(f"{method.name} clips single rows, and these runs have only means")
        oracle = oracle._replace(M=float(plan.clip))
    points = Buffer().shaped(SCRATCH_POINTS + 2, d, lanes)
    points[:] = 0.0
    points[0] = (domain.centre if start is None else start)[:, None]
    state = State(points[0], points[1], points[2:], np.zeros(lanes, np.int64), points[:0], grid)
    factors = watched(domain.factors, lanes)
    run = Run(setting, plan, oracle, factors, state, exact_noise, checks_operator)
    run = run._replace(dataset=dataset, row_calls=np.zeros(lanes, np.int64), kept=[])

    per_iteration, transcript = plan.releases_per_iteration, Buffer()
    done, block, started = 0, 1, time.process_time()
    batches = np.empty(0)
    while done < plan.iterations:
        block_started = time.perf_counter()
        steps = min(block, (plan.burn_in if done < plan.burn_in else plan.iterations) - done)
        first, count = done * per_iteration, steps * per_iteration
        if replayed is not None:
            given = state._replace(transcript=replayed[first : first + count], replays=True)
            run = run._replace(state=given)
        elif observer:
            run = run._replace(state=state._replace(transcript=transcript.shaped(count, d, lanes)))
        if plan.sampling != "full" or len(batches) < count:  # full batches are all the same
            batches = dataset.batches(sampler, first, count)
        with operator.own_errors(), _divergence_named(method, points):
            method.advance(run._replace(done=done), batches[:count], normals.draw(first, count))
        if observer:
            observer(run.state.transcript)
        if progress:
            progress(steps * lanes)
        if done == 0 and steps < plan.iterations:  # the first iteration may have had to compile
            started = time.process_time()
        done += steps
        if done == plan.burn_in:
            state.total[:] = 0.0
        # No number depends on where blocks end, so their length may follow the clock.
        in_time = int(steps * BLOCK_SECONDS / (time.perf_counter() - block_started + 1e-9))
        block = min(max(block, in_time), _longest_block(plan, batches, sampler, d))

    if not np.isfinite(state.total).all():
        raise DivergedError(f"{method.name} diverged, to a point that is not finite")
    outputs = domain.project(state.total.T / (plan.iterations - plan.burn_in))
    seconds = time.process_time() - started
    evaluations = state.calls * plan.batch_size + run.row_calls
    return Outcome(outputs, evaluations, seconds, has_acted(factors))


@contextmanager
def _divergence_named(method: Method, points: np.ndarray) -> Iterator[None]:
    """Tell an overflow of the method from a fault of the operator, which fails at such points."""
    try:
        yield
    except (RunError, OverflowError) as error:
        if isinstance(error, RunError) and np.isfinite(points).all():
            raise
        raise DivergedError(f"{method.name} diverged, to a point that is not finite") from error


def _longest_block(plan: Plan, batches: np.ndarray, sampler: Sampler, d: int) -> int:
    streams = len(sampler.keys)
    size = batches[0].nbytes + 8 * d * streams
    if plan.sampling == "fresh":
        size += 4 * plan.batch_size * streams
    return max(1, BLOCK_BYTES // (size * plan.releases_per_iteration))
