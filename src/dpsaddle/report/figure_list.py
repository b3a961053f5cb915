"""Which figures a study has, and what each shows. No caption states an outcome."""

from typing import NamedTuple

from dpsaddle.study.config import Study

# By drawing: the group of jobs that draws it, its title, and its caption.
DRAWINGS = {
    "table1": (
        "rates",
        "The exponents of Table 1",
        "Fitted exponents with 95 % intervals. The tick is the paper's exponent and the grey band "
        "is 20 % either side of it; an exponent is reproduced if its whole interval is inside.",
    ),
    "forest": (
        "rates",
        "Every fitted exponent",
        "Each fitted exponent divided by its theory, with 95 % intervals. The grey band is the one "
        "for a verdict of reproduced. An easy problem may be steeper than an upper bound.",
    ),
    "rates": (
        "rates",
        "Rates",
        "Mean gap with 95 % intervals, the theory's slope, and the theorem's explicit bound.",
    ),
    "comparison": (
        "rates",
        "The methods side by side",
        "Mean gaps with 95 % intervals. The paper gives no rate for the strong gap of the "
        "multipass methods.",
    ),
    "sweep": (
        "rates",
        "Wide sweeps",
        "The gap from its flat start onwards, and below it the slope between neighbouring points. "
        "A shaded span is a fitted window at the same d and ε. The crossover is where the "
        "statistical and privacy terms of the rate are equal.",
    ),
    "calibration": (
        "rates",
        "What calibration gains or costs",
        "Mean gap with the paper's noise, with calibrated noise, and with the step or λ also "
        "chosen to minimise the explicit bound. Only calibrated runs have the ε on the axis.",
    ),
    "drivers": (
        "audits",
        "What drives the gap",
        "With the population operator and no noise, only the start-up remains. Data adds the "
        "sampling error, and noise the cost of privacy. All three use the same step.",
    ),
    "cost": (
        "audits",
        "Cost",
        "Counted evaluations of single rows' operators. Seconds are processor time for one run, "
        "taken while other jobs may have been running.",
    ),
    "envelope": (
        "audits",
        "Worst case over the signal",
        "At each point, the mean gap at the signal strength that is worst for the method, with "
        "95 % intervals. Dotted lines have the claimed slopes.",
    ),
    "floor": (
        "audits",
        "Floor, methods and upper bounds",
        "Each coordinate's mean sign is ±1/√n at random. No algorithm's mean gap can be below the "
        "Bayes floor. The legend gives gap and bound as multiples of the floor at the last point.",
    ),
    "fingerprint": (
        "audits",
        "Fingerprinting",
        "How strongly the output correlates with its own rows, with 95 % intervals. The black line "
        "is the most that the claimed ε allows.",
    ),
    "reduction": (
        "audits",
        "The resampling reduction",
        "Both sides of the identity in Lemma 7.1, from independent runs.",
    ),
    "stability": (
        "audits",
        "Stability",
        "Distance between coupled runs on a hard pair of neighbouring datasets, against the "
        "bounds in expectation and in the tail.",
    ),
    "generalisation": (
        "audits",
        "Weak gap against empirical gap",
        "Weak gap minus empirical gap as a share of its limit M δ, with 95 % intervals. The "
        "propositions say that it is at most 1. The axis is linear within ±0.01.",
    ),
    "lemmas": (
        "audits",
        "Search for counterexamples",
        "Left side over right side, at worst. A ratio above 1 is a counterexample.",
    ),
    "privacy": (
        "audits",
        "Accounted against claimed ε",
        "The transcript's ε lies in the band from the lower to the upper value. A claim holds "
        "where the band is below the dashed line. NISPP is accounted at the sensitivity of "
        "Proposition 5.2; its dotted lines use the sharper one in that proposition's proof.",
    ),
    "audit": (
        "audits",
        "Empirical audit",
        "How often a test recognises the second of two neighbouring datasets, against how often it "
        "errs on the first. A measured curve above a limit by more than chance refutes that limit.",
    ),
    "holdout": (
        "audits",
        "Held-out loss on real data",
        "Logistic loss on rows that were set aside, with 95 % intervals over the algorithm's "
        "randomness for one fixed split. Predicting one half for everyone gives ln 2.",
    ),
}
DRAWINGS_OF_KIND = {"stability": ("stability", "generalisation"), "accounting": ("privacy",)}


class FigureEntry(NamedTuple):
    drawing: str
    subject: str = ""  # a method for `rates`, an experiment for `comparison` and `holdout`

    @property
    def name(self) -> str:
        return f"{self.drawing}-{self.subject}" if self.subject else self.drawing

    @property
    def group(self) -> str:
        return DRAWINGS[self.drawing][0]

    @property
    def title(self) -> str:
        return ": ".join(filter(None, (DRAWINGS[self.drawing][1], self.subject)))

    @property
    def caption(self) -> str:
        return DRAWINGS[self.drawing][2]


def figures_of(study: Study) -> list[FigureEntry]:
    found = set()
    for e in study.experiments:
        if getattr(e, "regime", None) or e.kind == "cost":
            found.add(FigureEntry("forest"))
        if e.kind == "rate":
            found |= {
                FigureEntry("table1"),
                *(FigureEntry("rates", method) for method in e.methods),
            }
        elif e.kind in ("comparison", "holdout"):
            found.add(FigureEntry(e.kind, e.name))
        else:
            found |= {FigureEntry(drawing) for drawing in DRAWINGS_OF_KIND.get(e.kind, (e.kind,))}
    return sorted(found)
