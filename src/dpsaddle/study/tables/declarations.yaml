# Every table of results. The tables' headers, their comparison by `dpsaddle verify`, and
# docs/tables.md follow from this file; run scripts/write_reference.py after changing it.
#
# A column is declared as `name: kind | meaning`. Its kind is one of:
#   number, text, flag   not compared, unless `key` follows: keys match one run's rows with another's
#   verdict              one of `support/verdicts.py`, or blank
#   estimate             may differ by Monte Carlo error; the four columns of its interval follow it
#   computed             may differ by 1 %; `solved` by 0.001 more, and `rough` by 10 %

POINT: experiment method problem n d epsilon eta axis noise full_batch variant
shared:
  experiment: text key | the name in the config
  method: text key | the method's name
  problem: text key | the problem's name
  n: number key | rows in a dataset
  d: number key | the dimension
  epsilon: number key | the claimed ε
  eta: number key | the claimed η, often written δ
  axis: text key | the one of n, d and epsilon that varies
  noise: text key | the config's key
  full_batch: flag key | the config's key
  variant: text key | what tells one method's curves apart
  start: text key | the config's key
  fault: text key | the wrong method that ran in place of the right one
  gap_kind: text key | strong, weak or empirical
  command: text | what repeats the row, number for number
  replicates: computed | independent runs
  datasets: number | datasets in a replicate
  start_gap: number | the gap of the starting point
  largest_gap: number | MD, which no gap exceeds
  projected: number | the share of runs in which a projection acted
  claimed: computed | the formula inside the claimed O(…)
  bound: computed | the theorem's explicit bound on the gap
  certified: solved | our bound on the kind of gap that is claimed
  certified_strong: computed | our bound on the strong gap
  strong_law: computed | the mean strong gap, by the exact law
  weak_law: computed | the mean weak gap, by the exact law
  is_papers_policy: flag | whether the steps and batches are the paper's
  role: text | of a fit, one of table-1, sampling, term, strong-gap, control or other
  window: text | the regime whose exponents should show at the point
  epsilon_lower: computed | the accountant's lower bound on ε
  epsilon_upper: computed | the accountant's upper bound on ε
  epsilon_upper_sharp: computed | the accountant's upper bound on ε at the sharp sensitivity
  floor: computed | the lower bound on every private method's gap
  noise_multiplier: number | σ over the sensitivity
  sampling_rate: number | the share of rows in a batch
  releases: number | the noisy releases that one row can meet
  start_up_term: number | the exact law's gap from the start-up alone
  sampling_term: number | the exact law's gap from sampling alone
  noise_term: number | the exact law's gap from the noise alone
  bayes_floor: number | the lower bound on the gap of every method, private or not
  private_floor: number | the lower bound on the gap that privacy alone forces
  gaussian_floor: number | the lower bound for Gaussian releases
  ci_low: number | the lower end of an estimate's 95 % interval
  ci_high: number | the upper end of an estimate's 95 % interval
  standard_error: number | the estimate's standard error
  dof: number | the degrees of freedom of that error
  claim: text key | the statement's name in the paper
  limit: computed | the most that is claimed
  member: text | the problem's number within a class of problems
  point: number | the point's number within its experiment
  evaluations: number | evaluations of single rows' operators
  weak_bias: number | the weak gap's fall from half the datasets to all
  bound_verdict: verdict | whether the gap obeys `bound`
  law: computed | the mean gap, by the exact law
  certified_strong_verdict: verdict | whether the gap obeys `certified_strong`
  regime: text key | statistical or privacy
  points: number | in the fit
  largest_epsilon: number | claimed, among the points
  band: number | the config's key
  predicted: computed | the predicted slope
  view: text key | what the test sees, one of transcript or output
  saddle: flag | whether the problem is a saddle point
  inequality: text key | the inequality's name

# `each` says what a row is for. A line of plain names stands for those shared columns.
# `on_the_page` lists those that the page shows, which adds `interval`, `window` and `ratio`.
tables:
  runs:
    each: replicate
    is_compared: false
    columns:
      - experiment method problem n d epsilon eta noise full_batch variant start fault member point
      - replicate: number | its number, from 0
      - strong_gap: number | the mean over the replicate's datasets of each output's gap
      - weak_gap: number | the gap after averaging over those datasets
      - empirical_gap: number | the gap on the dataset itself
      - evaluations start_gap
      - empirical_start_gap: number | on `constant-repeated`, the start's gap on the dataset
      - weak_bias projected
      - overfit: number | on a constant operator, ⟨F − F_S, A(S) − w⟩
      - fingerprint: number | under a prior, n times that
      - distance: number | between the outputs on neighbouring datasets
      - worst_group_loss: number | on held-out rows
      - mean_loss: number | on held-out rows
      - diverged: number | 1 if the iterates overflowed, so that there is no gap
  theory:
    each: point that is run
    is_compared: false
    columns:
      - experiment method problem n d epsilon eta noise full_batch variant start fault member point
      - axis gap_kind role datasets is_papers_policy
      - implements: text | which of the paper's methods it is
      - instance: text | the problem with its options
      - P: number | √(d ln(1/η))/ε
      - largest_gap claimed
      - weak_bound: number | the theorem's explicit bound on the weak gap
      - strong_bound: number | the same, where it covers the strong gap
      - claims_strong_gap: flag | whether the method's claims cover the strong gap
      - certified certified_strong
      - certified_as_papers: number | `certified` for the paper's method, with no misprint
      - predicted: number | the mean gap, if the equilibrium is a corner
      - predicted_repaired: number | the same with the repaired noise
      - is_exact_prediction: flag | whether runs are judged by the prediction
      - spread: number | one run's standard deviation over its mean
      - strong_law weak_law start_up_term sampling_term noise_term
      - law_reach: number | how far the law has iterates go; projections act from 1
      - regime: text | which claimed term leads, or why neither does
      - window floor bayes_floor private_floor gaussian_floor
      - sigma: number | the noise's standard deviation
      - noise_multiplier sampling_rate releases epsilon_lower epsilon_upper epsilon_upper_sharp
      - command
  gaps:
    each: point and kind of gap
    on_the_page: method variant problem n d epsilon gap interval bound certified_strong ratio
      bound_verdict certified_strong_verdict
    columns:
      - POINT gap_kind
      - gap: estimate | the mean gap
      - bound bound_verdict replicates datasets weak_bias epsilon_lower epsilon_upper command
      - epsilon_upper_sharp law projected start_gap certified_strong certified_strong_verdict start
  empirical:
    each: point
    columns:
      - POINT
      - gap: estimate | the empirical gap
      - start
  rates:
    each: fitted exponent
    on_the_page: method variant problem noise quantity axis regime window fixed term theory law
      predicted fitted interval verdict ratio_growth ratio_verdict largest_epsilon epsilon_upper
    columns:
      - experiment method problem
      - quantity: text key | gap, envelope (the worst gap), evaluations or stability
      - axis regime
      - theory: computed | the claimed exponent
      - fitted: estimate | the measured exponent
      - verdict: verdict | on the two exponents
      - role noise full_batch variant
      - window_low: number | the least value on the axis
      - window_high: number | the largest
      - points
      - fixed: text | the other two sizes
      - eta largest_epsilon
      - epsilon_upper: computed | the largest accounted ε
      - band gap_kind
      - law: computed | the exact law's slope
      - term: text | the law's leading term
      - over_log_n: flag | whether ln n was divided out
      - start is_papers_policy predicted
      - predicted_repaired: computed | the same with the repaired noise
      - largest_ratio: number | of a gap to the claimed formula
      - ratio_growth: number | that ratio's exponent in n, d or 1/ε
      - ratio_verdict: verdict | whether the ratio keeps growing
      - smallest_n: number | among the points
      - smallest_d: number | among the points
      - smallest_epsilon: number | among the points
      - largest_n: number | among the points
      - largest_d: number | among the points
      - fewest_replicates: number | at a point
      - most_replicates: number | at a point
      - datasets
  worst:
    each: method and size of the kind `worst-case`
    on_the_page: method start n d epsilon eta gap interval predicted worst_instance floor certified
      bound ratio
    columns:
      - POINT
      - gap: estimate | the mean gap on the worst instance
      - worst_instance: text | that instance
      - claimed floor bayes_floor private_floor gaussian_floor bound bound_verdict certified
      - certified_verdict: verdict | on our bound
      - predicted: computed | the mean gap on the cube, by theory
      - over_predicted: number | the gap over that
      - prediction_verdict: verdict | on that ratio
      - evaluations
      - epsilon_upper: computed | the accounted ε, at the sharp sensitivity
      - largest_gap
      - regime: text key | privacy if n < P², else statistical
      - window
      - floor_verdict: verdict | on the lower bound's own instances
      - gap_kind is_papers_policy command start_gap certified_strong certified_strong_verdict start
  envelope:
    each: method and size with `signals`
    columns:
      - POINT
      - worst_signal: number | the signal with the largest gap
      - gap: estimate | the mean gap there
      - epsilon_upper floor bound start
  floor:
    each: point of the kind `floor`
    on_the_page: method n gap interval floor gap_over_floor bound_over_floor verdict
    columns:
      - POINT
      - gap: estimate | the mean gap under the prior
      - floor bound
      - gap_over_floor: number | the ratio
      - bound_over_floor: number | the ratio
      - verdict: verdict | on the floor
      - command start_gap start
  laws:
    each: point with an exact law
    on_the_page: method gap_kind n d epsilon measured law over_law interval projected verdict
    columns:
      - POINT gap_kind
      - measured: number | the mean gap
      - law
      - over_law: estimate | measured over law
      - verdict: verdict | on that ratio
      - projected start_up_term sampling_term noise_term replicates command start role
  slopes:
    each: point of the kind `sweep` but the first
    columns:
      - POINT
      - previous: number | the value before, on the axis
      - slope: estimate | the gap's exponent between the two
      - start
  tuning:
    each: size and candidate setting (`variant`)
    on_the_page: method n d epsilon variant gap interval chosen diverged
    columns:
      - POINT gap_kind
      - gap: estimate | the mean gap on the replicates that choose
      - chosen: flag | whether the setting won
      - is_at_edge: flag | whether it is an end of its grid
      - start
      - diverged: flag | whether a run overflowed, so that the setting has no gap
  answers:
    each: method of the kind `comparison` or `rate`
    is_compared: false
    columns:
      - experiment method problem axis gap_kind role noise
      - is_plug_in: flag | whether the method is the user's own
      - theory: computed | the claimed exponent, an upper bound
      - fitted: estimate | the measured exponent
      - verdict: verdict | meets, slower or undecided
      - band
      - window_low: number | the least value on the axis
      - window_high: number | the largest
      - replicates
      - last_slope: number | between the last two sizes, if the gap levels off there
      - replicates_needed: number | to decide, if the slope stays as it is
      - n_needed: number | the largest n that would do so with no more replicates
      - diverged: text | the sizes at which no setting has a gap
  table1:
    each: exponent of Table 1
    columns:
      - method regime axis
      - claimed: number | the claimed exponent
      - fitted: number | the measured exponent
      - ci_low ci_high
      - verdict: verdict | on the two exponents
      - largest_epsilon
      - epsilon_upper: computed | the largest accounted ε
      - band points predicted
      - repaired: number | multipass NSEG's exponent with the repaired noise
      - repaired_verdict: verdict | on that exponent
      - repaired_basis: text | prediction, as it is not measured
      - constant_measured: number | the largest gap over the formula, also on the cube
      - constant_proved_at_zero_l: number | our bound on that constant for L = 0
      - constant_proved: number | for any L
      - cost_claimed: number | the evaluations' claimed exponent
      - cost_fitted: number | their measured exponent
      - cost_verdict: verdict | on those two
      - experiment problem
      - cause: text | noise or start-up, whichever leads the gap
      - constant_on_the_game: number | the measured constant on the box game alone
      - constant_proved_strong: number | our bound on it for the strong gap
  timings:
    each: point; the file is in `work/`, as times differ from run to run
    is_compared: false
    columns:
      - experiment method problem n d epsilon eta
      - seconds: number | of processor time for one run on one dataset
      - all_seconds: number | for all the point's runs
  claims:
    each: claim of the paper
    columns:
      - claim
      - statement: text | what is claimed
      - evidence: text | what the study found
      - verdict: verdict | on the claim
      - limits: text | what the check cannot show
      - basis: text | the strongest kind of evidence behind the verdict
      - would_catch: text | the error that would have failed the check
      - is_repair: flag | whether the statement is ours
      - flaw: text | for a failure, what is wrong
      - severity: text | result, range or wording
      - finding: text | the failure in a sentence
      - repair: text | the statement that holds
      - repair_checked_by: text | the checks of the repair
      - main_results: text | the effect on the paper's main results
      - same_fact_as: text | a claim that fails for the same reason
  privacy:
    each: method and setting with noise
    on_the_page: method n epsilon eta epsilon_lower epsilon_upper verdict epsilon_upper_sharp
    columns:
      - method noise full_batch n epsilon eta epsilon_lower epsilon_upper
      - verdict: verdict | on the claimed ε
      - epsilon_upper_sharp noise_multiplier sampling_rate releases
  audit:
    each: method and view
    on_the_page: method view n d epsilon runs audit_lower_bound epsilon_if_gaussian epsilon_upper
      epsilon_upper_sharp verdict
    columns:
      - experiment method n d epsilon eta noise view
      - other_rows: number | the value of the rows that the two datasets share
      - score: text | the test's statistic
      - runs: number | on each dataset
      - weakest_noise: number | the least noise found in any direction, over σ
      - audit_lower_bound: number | on ε, at 95 % confidence
      - epsilon_if_gaussian: number | an estimate that assumes Gaussian privacy
      - epsilon_lower epsilon_upper epsilon_upper_sharp
      - verdict: verdict | on the accounted ε
  tradeoff:
    each: view and rate of false alarms
    is_compared: false  # audit.csv sums these curves up
    columns:
      - experiment method view
      - level: number | that rate
      - measured: number | the test's power
      - claimed: number | the most that the claimed ε allows
      - accounted: number | the most that the accounted ε allows
  sensitivity:
    each: audited method and problem
    on_the_page: method problem pairs distance assumed ratio verdict
    columns:
      - experiment method n d epsilon eta noise problem
      - pairs: number | of neighbouring datasets
      - distance: number | the largest between two first releases
      - assumed: number | the plan's sensitivity
      - ratio: rough | distance over assumed
      - verdict: verdict | on that ratio
  replay:
    each: audited method or plug-in
    columns:
      - experiment method
      - difference: number | the largest in an iterate or the output
      - verdict: verdict | holds only at 0
  faults:
    each: wrong method and check
    is_compared: false  # a row is a check's worst point, which the seed chooses
    columns:
      - experiment method fault
      - check: text | its name
      - axis
      - found: estimate | what the check measured
      - expected: number | what a right method gives
      - caught: flag | whether the check failed
      - command
  reference:
    each: method, problem, start and inner solver
    columns:
      - experiment method problem n d epsilon start
      - inner_solver: text | the config's key
      - difference: number | the largest between the compiled and the plain code's outputs
      - verdict: verdict | agrees up to 1e-10
      - command
  cost:
    each: point and inner solver (`variant`)
    on_the_page: method variant n evaluations batch_evaluations_per_step gap
    columns:
      - POINT
      - evaluations: estimate | of single rows' operators
      - batch_evaluations_per_step: number | their count in batches, for one step
      - gap_kind
      - gap: number | the mean gap
      - command start
  stability:
    each: point
    on_the_page: method problem n distance interval limit verdict largest tail_limit tail_verdict
    columns:
      - POINT
      - distance: estimate | between the outputs on neighbouring datasets
      - limit
      - verdict: verdict | on that limit
      - largest: number | distance
      - tail_limit: number | the distance in the tail bound
      - tail_chance: number | the claimed chance of exceeding it
      - beyond_tail: number | the runs that exceeded it
      - tail_verdict: verdict | on the tail bound
      - command start
  generalisation:
    each: point of the kind `stability`
    on_the_page: method problem n excess interval limit limit_from_measured verdict
    columns:
      - POINT
      - excess: estimate | of the weak over the empirical gap
      - limit
      - verdict: verdict | on that limit
      - limit_from_measured: number | the limit at the measured distance
      - saddle command start
  overfitting:
    each: such point on a constant operator
    on_the_page: method problem n overfit interval limit verdict
    columns:
      - POINT
      - overfit: estimate | the mean of ⟨F − F_S, A(S) − w⟩
      - limit
      - verdict: verdict | on that limit
      - saddle command start
  certificates:
    each: inequality and point of its grid
    columns:
      - experiment claim inequality
      - parameters: text key | the point
      - attained: solved | a real instance's ratio to the limit
      - certified: solved | the proved bound on that ratio
      - verdict: verdict | on the limit
  counterexamples:
    each: case
    columns:
      - experiment
      - case: text key | its name
      - claim
      - left: computed | the side that is claimed to be smaller
      - right: computed | the other side
      - ratio: rough | left over right
      - verdict: verdict | on the claim
      - finding: text | the case in a sentence
      - command
  lemmas:
    each: inequality
    on_the_page: inequality instances random_ratio worst_ratio verdict
    columns:
      - experiment claim inequality
      - instances: number | that were tried
      - random_ratio: number | the largest of left side over right, at random
      - worst_ratio: number | the largest after the search
      - verdict: verdict | on the inequality
  drivers:
    each: point
    columns:
      - POINT gap_kind
      - gap: estimate | the mean gap, which is the sum of the next three
      - start_up: number | the gap on the population's operator, without noise
      - sampling: number | what sampled rows add
      - privacy_noise: number | what noise adds
      - strong_gap: number | the mean strong gap
      - start
  calibration:
    each: point and variant
    columns:
      - POINT
      - gap: estimate | the mean gap
      - ratio_to_paper: number | over the gap with the paper's noise
      - epsilon_upper
      - sigma: number | the method's parameter
      - step_size: number | the method's parameter
      - lambda: number | the method's parameter
      - start
  fingerprint:
    each: point
    on_the_page: method n d epsilon statistic interval limit verdict
    columns:
      - POINT
      - statistic: estimate | the output's correlation with its own rows
      - limit: computed | what privacy allows
      - verdict: verdict | on that limit; a mean without noise should fail
      - private: flag | whether noise was added
      - command start
  reduction:
    each: point
    on_the_page: method n empirical_gap_of_b weak_gap_of_a difference interval verdict
    columns:
      - POINT
      - empirical_gap_of_b: number | the left side of Lemma 7.1
      - weak_gap_of_a: number | the right side
      - difference: estimate | left less right
      - verdict: verdict | on their equality
      - command start
  holdout:
    each: point and loss; the non-private fits have `epsilon` inf
    columns:
      - POINT
      - measure: text key | worst_group_loss or mean_loss
      - loss: estimate | on held-out rows
      - epsilon_upper start
  practice:
    each: method and size, from the exact law
    columns:
      - experiment method n d epsilon eta strong_law weak_law start_gap bound
      - bound_over_gap: number | the ratio
      - is_vacuous: flag | whether the bound is above MD
      - reach: number | how far iterates go; projections act from 1
      - rows_read: number | the cost
      - is_best: flag | whether it is the cheapest with about the least gap
      - is_best_in_budget: flag | the same within the `budget`
  crossover:
    each: method, d and ε, from the exact law
    columns:
      - experiment method d epsilon eta
      - crossover: computed | the n from which sampling error outweighs noise, or blank
      - searched_to: number | the largest n tried
  shares:
    each: survey (`problem`), method and ε
    columns:
      - experiment problem method epsilon eta n d replicates
      - share: estimate | gain over possible gain; blank if no gain is possible
      - epsilon_upper
      - gain: number | in worst-group loss, over a constant prediction
      - possible_gain: number | the non-private model's gain
