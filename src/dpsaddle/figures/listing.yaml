# Every figure that a study can have, in the order of the page. `plotting/plot.py` explains the keys.
# A figure that names a `table` shows all the experiments that fill that table.
exponents:
  draw: exponents:exponents
  section: rates
  title: Measured exponents against the claimed ones
  caption: &exponents Each row is the exponent of one term of the gap in n, d or ε, divided by the
    claimed one, with its 95 % interval. It is reproduced if the whole interval is in the grey band.
    Where the paper's noise gives a larger ε than claimed, the row says so.
laws:
  draw: rates:laws
  section: rates
  states_epsilon: true
  title: The runs beside their exact law
  caption: Points are mean gaps with 95 % intervals. The thin black lines are the law, with nothing
    fitted.
rates:
  draw: rates:windows
  section: more
  states_epsilon: true
  title: Rates
  caption: Mean gap with 95 % intervals, the claimed slope, and the theorem's explicit bound.
privacy:
  draw: privacy:privacy
  section: privacy
  title: The real against the claimed ε
  caption: "The real ε of all a run's releases, over the claimed ε: a claim holds below the dashed
    line. A line is an upper bound, and its band reaches down to a value that two datasets attain. A
    method that releases iterates, as NISPP does, has only the upper bound."
calibration:
  draw: rates:calibration
  section: more
  table: calibration
  title: What calibration gains or costs
  caption: Mean gap, with 95 % intervals, with the paper's noise, with calibrated noise, and with
    the step or λ also chosen to minimise the explicit bound. Only calibrated runs have the ε on the
    axis.
certificates:
  draw: inequalities:certificates
  section: mending
  table: certificates
  title: The worst case of each inequality
  caption: Over a grid of parameters, the worst ratio lies between a real instance and a bound that
    is certified for all monotone Lipschitz operators in any dimension. A bound at or below 1 proves
    the inequality on that grid, and an instance above 1 refutes it.
comparison:
  draw: rates:comparison
  section: own
  states_epsilon: true
  title: The methods side by side
  caption: Mean gaps with 95 % intervals. The strong gap is taken for each dataset. The weak gap,
    where it is drawn, first averages over datasets.
drivers:
  draw: rates:drivers
  section: more
  table: drivers
  states_epsilon: true
  title: What drives the gap
  caption: With the population operator and no noise, only the start-up remains. Sampled rows add
    the sampling error, and noise the cost of privacy. All three use the same step. Bars are 95 %
    intervals.
holdout:
  draw: supplement:holdout
  section: more
  title: Held-out loss on real data
  caption: Logistic loss on rows that were set aside, with 95 % intervals over the algorithm's
    randomness for one fixed split. Predicting one half for everyone gives ln 2.
shares:
  draw: learners:shares
  section: models
  table: shares
  title: What a private model is worth
  caption: A model's share is how far it gets, in held-out worst-group log loss, from the best
    constant (0 %) to the non-private minimax model (100 %). Bars are 95 % intervals over splits and
    noise. shares.csv has each point's replicates; a method that a panel lacks was not run there.
    Beyond ±100 % the axis is logarithmic. All methods have the same accounted ε. {learner} is ours,
    and its constants were chosen on {tuned_on}. A table on which the non-private model loses to the
    constant has no share, and is left out. The paper's methods are told the groups' sizes at no
    cost in ε.
parting:
  draw: exponents:parting
  section: rates
  states_epsilon: true
  title: Strong and weak gaps beside their exact laws
  caption: Both gaps of the same runs on the centred game, with 95 % intervals; the lines are their
    exact laws. The weak gap averages over datasets before its supremum, so it is blind to sampling
    error. The multipass theorems are about the weak gap. Bassily, Guzmán and Menart (COLT 2023,
    Proposition 13) give a game with weak gap 0 and strong gap 2. At the smallest n projections may
    act, which the laws leave out.
practice:
  draw: supplement:costs
  section: more
  title: What the bounds and the noise cost
  caption: From the exact law on the centred game, with its solution off the centre; nothing is run.
    Each explicit bound is divided by the gap that it bounds, where the bound says anything. The
    crossover is the n from which sampling error outweighs the noise; where a point is missing, the
    search found none.
reduction:
  draw: rates:reduction
  section: more
  table: reduction
  states_epsilon: true
  title: The resampling reduction
  caption: Both sides of the identity in Lemma 7.1, from independent runs, with 95 % intervals.
sweep:
  draw: games:with_local_slopes
  section: more
  table: slopes
  states_epsilon: true
  title: Gaps and their slopes
  caption: &sweep Mean gaps, and the slopes between neighbouring points, with 95 % intervals. Dotted
    lines are the claimed exponents. A claimed rate is an upper bound, so on an easier game a gap
    may fall faster, and a gap that is still near its start falls more slowly.
audit:
  draw: privacy:proven
  section: privacy
  table: audit
  title: The ε that runs of the real code prove
  caption: Each bar is a lower bound on ε at 95 % confidence, from telling two neighbouring datasets
    apart, by all of a run's releases (its transcript) or by its output alone. A bar beyond the
    claim refutes it. One beyond our accountant's upper bound would show a fault in our code.
audit-curves:
  draw: privacy:trade_offs
  section: more
  table: audit
  title: The audit's trade-off curves
  caption: How often a test recognises the second of two neighbouring datasets, against how often it
    errs on the first. A measured curve above a limit by more than chance refutes that limit.
cost:
  draw: rates:cost
  section: more
  table: cost
  title: Counted evaluations of the operator
  caption: Counted evaluations of single rows' operators. The claimed order has a factor log n with
    the inner solver oe, so those counts are divided by ln n.
lemmas:
  draw: inequalities:lemmas
  section: more
  table: lemmas
  title: How near a random search comes to breaking each inequality
  caption: Left side over right side, at worst. A ratio above 1 is a counterexample.
stability:
  draw: stability:stability
  section: more
  table: stability
  title: The distance between coupled runs
  caption: Coupled runs share their noise and batches, on a hard pair of datasets that differ in one
    row. Their mean distance is drawn as a share of its bound in expectation, with 95 % intervals.
    The methods may run at different ε, so this does not rank them. The bound in the tail is judged
    in stability.csv, and the slopes in rates.csv.
generalisation:
  draw: stability:generalisation
  section: more
  table: generalisation
  title: Weak gap against empirical gap
  caption: Weak gap minus empirical gap as a share of its bound M δ, with 95 % intervals. The
    propositions say that it is at most 1. The axis is linear within ±0.01.
game:
  draw: games:along_axes
  section: lead
  states_epsilon: true
  title: The methods' gaps
  caption: &game "Mean strong gaps with 95 % intervals, which may be smaller than the markers. A
    dotted line continues a method's curve with the exponent that the paper claims: in n the one for
    large n, and in d and ε that of the privacy term, which need not lead at these sizes. No private
    algorithm has a worst case in the grey region, over all problems with the same bounds on
    gradient and domain; an easy problem may lie in it."
compare:
  draw: games:along_axes
  section: games
  states_epsilon: true
  title: The methods side by side
  caption: *game
games:
  draw: games:with_local_slopes
  section: games
  states_epsilon: true
  title: Gaps and their slopes
  caption: *sweep
causes:
  draw: games:causes
  section: summary
  title: The causes of the term without ε
  caption: The part of a rate without ε has two causes. Start-up is the time that short steps take
    to reach the equilibrium. Sampling error is the distance between the dataset's equilibrium and
    the population's, and stands alone when runs begin at the latter. Bars are 95 % intervals.
cube:
  draw: cube:one_curve
  section: summary
  title: The runs on the cube, on one curve
  caption: Each point is the mean gap at one n, d and ε, on the cube from its far corner, with its
    95 % interval. P is √(d ln(1/η))/ε. The axes are scaled by the claimed rates, so the points fall
    on one curve only if those rates are right. The lines are for a large n, and nothing in them is
    fitted. Between the two regimes the curve is steeper than in either. Points whose predicted gap
    is above a fifth of its start are left out, unless a panel has no others.
table1:
  draw: exponents:exponents
  section: worst
  title: The exponents of Table 1
  caption: *exponents
bounds:
  draw: worst_case:bounds
  section: worst
  title: Each gap over its proved bound
  caption: The mean strong gap over our proved bound on the strong gap, in which each problem has
    its own M, L and D. Bars are 95 % intervals.
worst-case:
  draw: worst_case:worst_case
  section: worst
  states_epsilon: true
  title: The worst gap on drift-rotation
  caption: &worst-case Each point is the mean gap on the problem that is hardest for that method at
    that size, with its 95 % interval. No private algorithm has a worst case below the lower bound.
    A claimed slope is drawn over the sizes where theory says that its term leads. The points are
    strong gaps, which are a harder test of a bound on the weak gap.
worst-grid:
  draw: worst_case:worst_case
  section: worst
  states_epsilon: true
  title: The worst gap along each axis
  caption: *worst-case
prediction:
  draw: cube:over_predicted
  section: rates
  title: Runs over their prediction
  caption: Each point on the cube whose predicted gap is above 0, with its 95 % interval. The
    prediction treats each coordinate as a random walk between two walls, and nothing in it is
    fitted.
lower-bounds:
  draw: lower_bounds:draw
  section: lower-bounds
  title: The lower bounds
  caption: Mean gaps with 95 % intervals, on constant operators that are drawn so that no private
    algorithm has a mean gap in the grey region. The instances are so faint that even the start,
    which ignores the data, is only a few times above it. noisy-mean releases the mean operator
    once. Proposition 7.2 is about the gap on the dataset itself, whose rows there are repeated.
envelope:
  draw: worst_case:worst_case
  section: lower-bounds
  states_epsilon: true
  title: The worst of several signals
  caption: *worst-case
field:
  draw: field:field
  section: beyond
  title: The worst gap against its cost
  caption: Each method's strong gap on its worst instance, with its 95 % interval, against the
    gradient evaluations that it took, with those of any inner solver. Each method's noise is set to
    give the same accounted ε. No private algorithm has a worst case in the grey region.
worst-later:
  draw: worst_case:worst_case
  section: beyond
  states_epsilon: true
  title: The worst gap of our own methods
  caption: *worst-case
fingerprint:
  draw: supplement:fingerprint
  section: more
  table: fingerprint
  title: Fingerprints beside what privacy allows
  caption: How strongly the output correlates with its own rows, with 95 % intervals. The black line
    is the most that the claimed ε allows.
floor:
  draw: rates:floor
  section: more
  table: floor
  states_epsilon: true
  title: Mean gaps under a prior, beside the Bayes floor
  caption: Each coordinate's mean sign is ±1/√n at random. No algorithm's mean gap can be below the
    Bayes floor. Bars are 95 % intervals.
