"""How long a run takes and how much memory it needs: a model fitted on two machines.

Estimates refuse runs, cut studies into jobs and drive progress displays. No result of a study
depends on them; `solve` sizes its batch methods by them.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Plan, Setting
from dpsaddle.methods.schedules import usual_work
from dpsaddle.support.progress import duration

DEFAULT_MAX_MINUTES = 60.0
DEFAULT_MAX_MEMORY_MB = 2000.0
PROCESS_MB = 400.0


class Speeds(NamedTuple):
    """Speeds are those of a loop on one core, in nanoseconds."""

    evaluation: float  # the call, whatever the lanes
    coordinate: float  # whatever the lanes
    lane_coordinate: float
    normal: float
    byte_fetch: float
    shared_byte_fetch: float  # for lanes that read the same rows
    binomial_draw: float


# A study is forecast for the usual core. Limits go by the quick one, so that a run is not refused
# on a machine that could do it. Slowing QUICK would refuse configs and calls that now run.
USUAL = Speeds(52.0, 3.9, 0.43, 4.6, 1.6, 0.52, 7.4)  # AVX2
QUICK = Speeds(25.0, 0.8, 0.4, 1.5, 2.0, 0.3, 5.0)  # AVX-512
OE_EVALUATIONS_PER_E_FOLD = 2.2  # of the accuracy

# One row's operator, and fetching rows, in nanoseconds.
BUILT_IN_ROW_NS = 20.0
COMPILED_ROW_NS = 100.0
CALLBACK_ROW_NS = 10_000.0
ROW_FETCH_NS = 20.0
NUMBER_FETCH_NS = 1.0
NUMBER_DRAW_NS = 3.0

# Around a user's operator, whose own time is measured, in nanoseconds.
NUMBER_NS = 2.0  # for each number of a row, and of a value
SECRET_ROW_NS = 15.0  # to draw its index without a seed
SHUFFLE_ROW_NS, SHUFFLE_NUMBER_NS = 100.0, 12.0
SAMPLER_NS = {"none": 12.0, "seeded": QUICK.normal, "rounded": 12.0, "exact": 25e3}  # a normal

# Around the loops, in seconds.
DRIVE_SECONDS = 1e-3
PYTHON_RELEASE_SECONDS = 6e-5  # of nseg-batch
PYTHON_STEP_SECONDS = 8e-5  # of recursive regularisation
EXACT_RELEASE_SECONDS = 2e-4
PLAIN_CALL_SECONDS = 3e-5  # an evaluation or a draw of the plain code
PLAIN_RELEASE_SECONDS = 4e-5  # of a plain plug-in
LANE_SECONDS = 1e-4
POINTS_HELD_BY_A_LANE = 12
COPIES_OF_AN_OUTPUT = 3
ROWS_HELD_BY_A_LANE = 5  # beside its dataset: batches, their means and counts

# Checks that are not sweeps.
AUDIT_RUN_NS = 5000.0
AUDIT_ROW_NS = 60.0
AUDIT_PASS_NS = 150.0
AUDIT_SHARE_PER_COORDINATE = 0.3
AUDIT_RUN_BYTES = 400.0
AUDIT_ROW_BYTES = 3 * 8 * 1024  # of one coordinate: three copies, for all runs side by side
AUDIT_RUNS_MADE = 3.5  # for each that is asked for: on two datasets, and to choose the test
SEARCH_INSTANCE_SECONDS = 5e-4
PROGRAM_SECONDS = 0.06
SOLVER_IMPORT_SECONDS = 2.0
CASES_SECONDS = 2.0
LAW_SECONDS = 5e-4


@dataclass(frozen=True)
class Cost:
    seconds: float
    memory_mb: float


class Limits(NamedTuple):
    minutes: float
    memory_mb: float
    keys: tuple[str, str] = ("max_minutes", "max_memory_mb")  # by which a user raises them

    def admit(self, cost: Cost) -> bool:
        return cost.seconds <= 60 * self.minutes and cost.memory_mb <= self.memory_mb

    def require(self, cost: Cost, what: str = "this", to_lower: str = "n") -> None:
        if cost.seconds > 60 * self.minutes:
            raise InputError(
                f"{what} would take an estimated {duration(cost.seconds)}, past the limit of "
                f"{self.minutes:g} minutes; lower {to_lower}, or raise {self.keys[0]}"
            )
        if cost.memory_mb > self.memory_mb:
            raise InputError(
                f"{what} would need an estimated {cost.memory_mb:,.0f} MB of memory, past the "
                f"limit of {self.memory_mb:g} MB; lower {to_lower}, or raise {self.keys[1]}"
            )


NO_LIMITS = Limits(math.inf, math.inf)

# A batch is whole rows, the mean of packed signs, a mean drawn from its law, or a fixed mean.
Source = Literal["rows", "bits", "stream", "mean"]


class Reading(NamedTuple):
    """A reading says how a lane of a study gets its batches."""

    source: Source
    width: int
    row_ns: float
    dataset_bytes: int
    copies: int  # of each batch that is fetched: for mirrored datasets, or for members
    problem_bytes: float


def runs_cost(
    s: Setting,
    plan: Plan,
    reading: Reading,
    replicates: int,
    together: int,
    datasets: int,
    speeds: Speeds,
) -> Cost:
    """Estimate `replicates` with `datasets` lanes each, when `together` of them share a loop."""
    lanes, rows, width = together * datasets, plan.batch_size, reading.width
    has_rows = reading.source == "rows"
    fetch_ns = {
        "rows": rows * width * NUMBER_FETCH_NS,
        "bits": rows
        * (1 + math.ceil(width / 8))
        * (speeds.shared_byte_fetch if together == 1 and lanes >= 8 else speeds.byte_fetch),
        "stream": width * speeds.binomial_draw,
        "mean": 0.0,
    }[reading.source] / reading.copies
    batch_ns = reading.row_ns * (rows if has_rows else 1)
    loops = DRIVE_SECONDS + loop_seconds(s, plan, lanes, together, batch_ns, fetch_ns, speeds)
    drawing = LANE_SECONDS + NUMBER_DRAW_NS * 1e-9 * s.n * width * bool(reading.dataset_bytes)
    points = POINTS_HELD_BY_A_LANE * lanes + COPIES_OF_AN_OUTPUT * replicates * datasets
    mean_rows = ROWS_HELD_BY_A_LANE * lanes + COPIES_OF_AN_OUTPUT * replicates * datasets
    numbers = s.d * points + width * (2 * rows * lanes if has_rows else mean_rows)
    # A dataset is copied once.
    held = 2 * lanes * reading.dataset_bytes / reading.copies + 8 * numbers
    return Cost(
        (loops + lanes * drawing / reading.copies) * replicates / together,
        PROCESS_MB + (held + reading.problem_bytes) / 2**20,
    )


def audit_cost(s: Setting, plan: Plan, runs: int, plain_seconds: float) -> Cost:
    run_ns = AUDIT_RUN_NS + AUDIT_ROW_NS * plan.release_count * plan.batch_size
    if plan.is_recursive:  # the audit's large L makes its solver take hundreds of passes
        run_ns += AUDIT_PASS_NS * usual_work(s, plan).passes
    run_ns *= 1 + AUDIT_SHARE_PER_COORDINATE * (s.d - 1)
    seconds = run_ns * 1e-9 + AUDIT_RUNS_MADE * plan.release_count * plain_seconds
    held = runs * AUDIT_RUN_BYTES + AUDIT_ROW_BYTES * s.n * s.d
    return Cost(runs * seconds, PROCESS_MB + held / 2**20)


def evaluations_per_release(s: Setting, plan: Plan) -> float:
    """Count the evaluations of a release's batch: one, or about as many as an inner solver
    takes."""
    if not math.isfinite(plan.tolerance):
        return 1.0
    if plan.is_recursive:
        work = usual_work(s, plan)
        return (work.passes + 2 * work.sampled_rows / plan.batch_size) / plan.iterations
    lam, digits = plan.regularisation, math.log(2 + s.M * s.D / plan.tolerance)
    if s.inner_solver == "oe" or lam <= s.L:
        return 2 + OE_EVALUATIONS_PER_E_FOLD * digits
    return 2 + (digits / math.log(lam / s.L) if s.L else 0)


def loop_seconds(
    setting: Setting,
    plan: Plan,
    lanes: int,
    streams: int,
    batch_ns: float,
    fetch_ns: float,
    speeds: Speeds = QUICK,
) -> float:
    """Estimate `lanes` lanes on `streams` noise streams, given what one lane takes to evaluate
    the operator on a batch and to fetch that batch."""
    evaluations = evaluations_per_release(setting, plan)
    per_lane = speeds.lane_coordinate * setting.d + batch_ns
    per_evaluation = speeds.evaluation + speeds.coordinate * setting.d + lanes * per_lane
    per_release = (
        evaluations * per_evaluation + lanes * fetch_ns + speeds.normal * setting.d * streams
    )
    seconds = plan.release_count * per_release * 1e-9
    if plan.is_recursive:
        work = usual_work(setting, plan)
        seconds += work.steps * PYTHON_STEP_SECONDS + work.sampled_rows * ROW_FETCH_NS * 1e-9
    return seconds


def solve_seconds(setting: Setting, plan: Plan, row_ns: float) -> float:
    """Estimate one run on a user's rows, whose operator is thought to take `row_ns`."""
    rows = plan.batch_size
    return loop_seconds(setting, plan, 1, 1, rows * (row_ns + setting.d), rows * ROW_FETCH_NS)


def measured_seconds(
    setting: Setting, plan: Plan, row_ns: float, width: int, sampler: str
) -> float:
    """Estimate the same from a measured `row_ns`, with the width of a row and the noise's
    sampler."""
    rows = plan.batch_size
    fetch_ns = 0.0 if plan.sampling == "full" else ROW_FETCH_NS + NUMBER_NS * width
    if plan.sampling == "fresh" and sampler != "seeded":
        fetch_ns += SECRET_ROW_NS
    if plan.sampling == "disjoint":
        fetch_ns += SHUFFLE_ROW_NS + SHUFFLE_NUMBER_NS * width
    loops = loop_seconds(setting, plan, 1, 0, rows * row_ns, rows * fetch_ns)
    noise = setting.d * SAMPLER_NS[sampler] * 1e-9 + EXACT_RELEASE_SECONDS * (sampler == "exact")
    return loops + plan.release_count * noise
