"""The verdicts that a check can give. docs/measurement.md says when each is given."""

from enum import StrEnum

DEFAULT_BAND = 0.2  # the share by which a slope may miss its claim; it tells 1/3 from 1/2
MOST_SHARE_OF_THE_START = 0.2  # a larger gap is `saturated`: its slope is still too flat


class Verdict(StrEnum):
    # Of an inequality, or of a claim of the paper.
    HOLDS = "holds"
    FAILS = "fails"
    INCONCLUSIVE = "inconclusive"
    UNDECIDED = "undecided"
    VACUOUS = "vacuous"
    UNTESTABLE = "untestable"
    # Of a fitted exponent. The last three say why a slope need not be the claimed one.
    REPRODUCED = "reproduced"
    STEEPER = "steeper"
    FLATTER = "flatter"
    NOT_MEASURED = "not measured"
    BETWEEN_REGIMES = "between regimes"
    SATURATED = "saturated"
    OTHER_REGIME = "other regime"
    # Of a fitted exponent whose claim is an upper bound. It may also be undecided.
    MEETS = "meets"
    SLOWER = "slower"
    # Of a measured gap's ratio to a claimed formula.
    BOUNDED = "bounded"
    GROWS = "grows"
    # Of a measured gap beside the one that theory gives.
    AGREES = "agrees"
    DIFFERS = "differs"
    NOT_APPLICABLE = "not applicable"
    # Of a measured gap beside a lower bound.
    ABOVE = "above"
    NEAR = "near"
    BELOW = "below"


PASSING = (Verdict.HOLDS, Verdict.REPRODUCED)
FAILING = (Verdict.FAILS, Verdict.FLATTER, Verdict.STEEPER)
OUTSIDE_THE_REGIME = (Verdict.BETWEEN_REGIMES, Verdict.SATURATED, Verdict.OTHER_REGIME)
