"""Map each value of the config key `kind` to its experiment class, imported only when used."""

from pkgutil import resolve_name
from typing import Any

# In a table that several kinds fill, the rows come in this order.
_CLASSES = {
    "rate": "gaps:RateInWindow",
    "comparison": "gaps:Comparison",
    "parting": "gaps:Parting",
    "sweep": "gaps:WideSweep",
    "faults": "faults:Faults",
    "accounting": "accounting:Accounting",
    "audit": "audit.kind:Audit",
    "cost": "cost:CostSweep",
    "stability": "stability:Stability",
    "worst-case": "worst_case.kind:WorstCase",
    "floor": "lower_bounds:FloorSweep",
    "fingerprint": "lower_bounds:Fingerprint",
    "reduction": "lower_bounds:Reduction",
    "reference": "reference:Reference",
    "certificates": "inequalities:Certificates",
    "counterexamples": "inequalities:Counterexamples",
    "lemmas": "inequalities:Lemmas",
    "drivers": "ablations:Drivers",
    "calibration": "ablations:Calibration",
    "practice": "practice:Practice",
    "holdout": "holdout:Holdout",
    "learners": "learners:Learners",
}
KINDS = {name: f"dpsaddle.experiments.{path}" for name, path in _CLASSES.items()}


def experiment_of(keys: dict[str, Any]) -> Any:
    """Make an experiment from config keys that have been checked before."""
    return resolve_name(KINDS[keys["kind"]]).model_validate(keys)
