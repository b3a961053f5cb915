"""Snakemake's logger for dpsaddle: the estimate, progress by time, and the logs of failed jobs.

It goes by the events of Snakemake's logger interface, and reads no message. A dry run, `--verbose`
and `--printshellcmds` get Snakemake's usual output. So does its log file.
"""

import sys
from logging import WARNING, Handler, LogRecord
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

LOG_LINES = 30


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        Handler.__init__(self)  # which the interface of Snakemake 9.10 leaves to us
        settings: Any = self.common_settings
        self.is_plain = settings.dryrun or settings.verbose or settings.printshellcmds
        self.stream = sys.stdout if settings.stdout else sys.stderr
        self.study: Any = None
        self.progress: Any = None
        self.has_jobs = self.has_failed = False
        self.cores: Any = None  # a function, as not every command has cores
        self.reported: set[int] = set()
        self.rule_errors: list[str] = []

    def emit(self, record: LogRecord) -> None:
        fields = vars(record)
        event = fields.get("event")
        if "study" in fields:  # the Snakefile's own record
            self.study, self.cores = fields["study"], fields["cores"]
        if self.is_plain and (text := self.format(record)):
            print(text, file=self.stream)
        self.has_jobs |= event == LogEvent.RUN_INFO
        if self.has_jobs and self.study and not self.progress:
            self.has_jobs = False
            self._begin()
        elif not self.is_plain:
            self._show(event, record)

    def close(self) -> None:
        if self.progress:
            self.progress.close()
        while self.rule_errors and not self.has_failed:  # no job's log has explained them
            self._say(self.rule_errors.pop())
        super().close()

    def _begin(self) -> None:
        # Snakemake loads every installed logger, so the package is imported only now.
        from dpsaddle.pipeline.messages import estimate
        from dpsaddle.pipeline.progress import Progress

        if jobs := self.study.on_disk.jobs_to_run():
            self.progress = Progress(jobs, self.cores(), self.stream)
            self._say(estimate(jobs, self.cores()))

    def _show(self, event: Any, record: LogRecord) -> None:
        fields = vars(record)
        if event == LogEvent.JOB_INFO and self.progress and fields["output"]:
            self.reported.discard(fields["jobid"])  # it may be another attempt
            if job := self.study.on_disk.job_writing(fields["output"][0]):
                self.progress.started(fields["jobid"], job)
        elif event == LogEvent.JOB_FINISHED and self.progress:
            self.progress.finished(fields["job_id"])
        elif event == LogEvent.JOB_ERROR:
            self._failed(fields)
        elif event in (None, LogEvent.ERROR, LogEvent.GROUP_ERROR):
            # While jobs run, Snakemake's notes are routine, and a job's error is its command line.
            if self.progress and fields.get("exception") == "RuleException":
                self.rule_errors.append(record.getMessage())
            elif record.getMessage() and (not self.progress or record.levelno >= WARNING):
                self._say(record.getMessage())

    def _failed(self, fields: dict[str, Any]) -> None:
        if fields["jobid"] in self.reported:  # Snakemake reports a failure again when it stops
            return
        self.reported.add(fields["jobid"])
        self.has_failed = True
        self._say(f"A job of the rule {fields['rule_name']} failed.")
        if status := (fields.get("rule_msg") or "").strip():  # from a cluster
            self._say(status)
        for log in map(Path, fields["log"]):
            lines = log.read_text("utf-8", "replace").splitlines() if log.is_file() else []
            heading = f"Its log, {log}, {'ends:' if lines else 'is empty.'}"
            self._say("\n    ".join([heading, *lines[-LOG_LINES:]]))

    def _say(self, text: str) -> None:
        from tqdm import tqdm

        tqdm.write(text, file=self.stream)
        self.stream.flush()
