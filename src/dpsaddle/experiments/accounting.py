"""The experiment `accounting` computes a method's epsilon with the accountant, and runs nothing."""

from dpsaddle.errors import InputError
from dpsaddle.experiments.sweep import Sweep
from dpsaddle.study.config.catalog import Catalog


class Accounting(Sweep):
    rule = "account_privacy"
    is_run = False

    def check(self, method: str, catalog: Catalog) -> None:
        if self.axis == "d" or self.noise in ("zero", "non-private"):
            raise InputError("d or noise: kind accounting needs noise, and sweeps epsilon or n")
