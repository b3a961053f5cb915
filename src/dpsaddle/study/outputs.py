"""Which tables a study has, known from its config alone."""

from dpsaddle.study.config import Study

ALWAYS = ("gaps", "empirical", "rates", "privacy")
TABLES_OF_KIND = {
    "sweep": ("slopes",),
    "drivers": ("drivers",),
    "calibration": ("calibration",),
    "cost": ("cost",),
    "envelope": ("envelope",),
    "floor": ("floor",),
    "fingerprint": ("fingerprint",),
    "reduction": ("reduction",),
    "stability": ("stability", "generalisation"),
    "holdout": ("holdout",),
    "lemmas": ("lemmas",),
    "audit": ("audit", "tradeoff", "sensitivity"),
}


def table_names(study: Study) -> list[str]:
    extra = {name for e in study.experiments for name in TABLES_OF_KIND.get(e.kind, ())}
    return [*ALWAYS, *sorted(extra)]
