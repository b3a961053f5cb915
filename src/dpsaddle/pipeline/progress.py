"""A study's progress, measured in estimated seconds of work rather than in jobs."""

import threading
import time
from typing import TextIO

from tqdm import tqdm

from dpsaddle.pipeline.job import Job
from dpsaddle.pipeline.messages import wall_seconds
from dpsaddle.support.progress import duration

MOST_OF_A_RUNNING_JOB = 0.9
TRUSTED_SECONDS = 60.0  # the estimate weighs as much as this long a run


class Progress:
    """This shows a run's progress: as a bar on a terminal, and else as a line for each job."""

    def __init__(self, jobs: list[Job], cores: int, stream: TextIO) -> None:
        self.stream, self._jobs, self._begun = stream, set(jobs), time.monotonic()
        self._expected_rate = self._total / wall_seconds(jobs, cores)  # of work, in a second
        self._running: dict[int, tuple[Job, float]] = {}
        self._done = 0.0  # the estimated seconds of the finished jobs
        self._bar: tqdm | None = None
        self._closed = threading.Event()

    @property
    def _total(self) -> float:
        return sum(job.cost.seconds for job in list(self._jobs))

    def started(self, number: int, job: Job) -> None:
        self._jobs.add(job)  # it may have been forced
        self._running[number] = job, time.monotonic()
        if self._bar is None and self.stream.isatty():
            self._bar = tqdm(total=1.0, file=self.stream, bar_format="|{bar}| {desc}", leave=False)
            threading.Thread(target=self._tick, args=[self._bar], daemon=True).start()

    def finished(self, number: int) -> None:
        if number in self._running:
            job, since = self._running.pop(number)
            self._done += job.cost.seconds
            if self._bar is None:
                taken = duration(time.monotonic() - since)
                line = f"[{self._status()[1]}] {job.rule} {job.name}, {taken}"
                print(line, file=self.stream, flush=True)

    def close(self) -> None:
        self._closed.set()
        if self._bar is not None:
            self._bar.close()

    def _status(self) -> tuple[float, str]:
        now = time.monotonic()
        done = self._done + sum(
            min(now - since, MOST_OF_A_RUNNING_JOB * job.cost.seconds)
            for job, since in list(self._running.values())
        )
        elapsed = now - self._begun
        rate = (done + TRUSTED_SECONDS * self._expected_rate) / (elapsed + TRUSTED_SECONDS)
        share, left = min(done / self._total, 1.0), max(self._total - done, 0.0) / rate
        return share, f"{100 * share:3.0f} %, about {duration(round(left))} left"

    def _tick(self, bar: tqdm) -> None:
        while not self._closed.wait(0.5):
            bar.n, text = self._status()
            bar.set_description_str(text)
