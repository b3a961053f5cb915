# The worst case, and the rates on constant operators, deep in the asymptotic regime, for a few hundred cores.
# P = sqrt(d ln(1/eta)) / epsilon. Here eta = 1e-7 is below 1/n for every multipass rate.
version: 1
name: large
seed: 2104
job_seconds: 1800
max_job_minutes: 2880  # two days, which most clusters allow
max_minutes: 20000
max_memory_mb: 8000

experiments:
  # The worst case's windows that the paper study cannot afford.
  - &worst
    name: worst-statistical
    kind: worst-case
    problem: drift-rotation
    methods: [nseg-multi, nispp-multi]
    inner_solver: fixed-point
    d: 8
    epsilon: 1
    eta: 1e-7
    replicates: 64
    by_method:
      nseg-multi: {n: {from: 2^12, to: 2^16}}
      nispp-multi: {n: {from: 2^15, to: 2^22}}
    reason: The noise adds at most half to the start-up term.
  - &worst-privacy
    <<: *worst
    name: worst-privacy-n
    methods: [nseg-multi, nispp-single, nispp-multi]
    replicates: 4
    by_method:
      nseg-multi: {n: {from: 2^12, to: 2^14}, d: 1024}
      nispp-single: {n: {from: 2^22, to: 2^26}, d: 2^14, eta: 1e-8}
      nispp-multi: {n: {from: 2^17, to: 2^19}, d: 2^15}
    reason: At epsilon = 1, d is so large that the privacy term sets the step while the gap is far below its start.
  - <<: *worst-privacy
    name: worst-privacy-grid
    d: [1024, 2048, 4096]
    epsilon: [0.1, 0.14, 0.2]
    by_method:
      nseg-multi: {n: 2^15, d: [128, 256, 512]}
      nispp-single: {n: 2^27, eta: 1e-9}
      nispp-multi: {n: 2^19, d: [2048, 3072, 4096]}
    reason: As worst-privacy-n, for the exponents in d and epsilon.

  - name: nseg-multi-statistical
    method: nseg-multi
    n: {from: 2^14, to: 2^18}
    d: 2
    epsilon: 1
    eta: 1e-7
    regime: statistical
    replicates: 64
    reason: n is at least 500 times P squared.
  - name: nseg-multi-n
    method: nseg-multi
    n: {from: 2^14, to: 2^16}
    d: 256
    epsilon: 0.125
    eta: 1e-7
    regime: privacy
    replicates: 8
    reason: n is at most P squared. A large d allows an epsilon nearer to those in use.
  - name: nseg-multi-d
    method: nseg-multi
    n: 2^15
    d: {from: 256, to: 1024}
    epsilon: 0.25
    eta: 1e-7
    regime: privacy
    reason: P is at least sqrt(n), and 1 / (d + 1) is negligible.
  - name: nseg-multi-epsilon
    method: nseg-multi
    n: 2^15
    d: 1024
    epsilon: [0.125, 0.25, 0.5]
    eta: 1e-7
    regime: privacy
    reason: P is at least sqrt(n), and far below n.
  - name: nispp-multi-statistical
    method: nispp-multi
    inner_solver: fixed-point
    n: {from: 2^17, to: 2^23, factor: 4}
    d: 2
    epsilon: 1
    eta: 1e-7
    regime: statistical
    replicates: 64
    reason: n is thousands of times P squared.
  - name: nispp-multi-n
    method: nispp-multi
    inner_solver: fixed-point
    n: {from: 2^19, to: 2^22}
    d: 1024
    epsilon: 0.06
    eta: 1e-7
    regime: privacy
    reason: n is at most P squared, and the gap is well below its start.

  # The single-pass methods on constant operators, where the start-up term leads or mixes in.
  - name: nseg-single-n
    method: nseg-single
    n: {from: 2^14, to: 2^22, factor: 4}
    d: 8
    epsilon: 1
    regime: privacy
    reason: One rate covers all n above P. The window has sqrt(P/n) below 0.03, so the gap is far below its start.
  - name: nseg-single-d
    method: nseg-single
    n: 2^20
    d: {from: 4, to: 256}
    epsilon: 1
    regime: privacy
    reason: P is above 6, so rounding B up matters little, and far below n.
  - name: nseg-single-epsilon
    method: nseg-single
    n: 2^20
    d: 8
    epsilon: {from: 1/16, to: 1}
    regime: privacy
    reason: P is above 9, so rounding B up matters little, and far below n.

  - name: nispp-single-statistical
    method: nispp-single
    inner_solver: fixed-point
    n: {from: 2^21, to: 2^30, factor: 8}
    d: 2
    epsilon: 1
    regime: statistical
    reason: The noise term has a large constant, so the statistical term leads only where n^(1/3) is tens of times P.
  - name: nispp-single-n
    method: nispp-single
    inner_solver: fixed-point
    n: {from: 2^27, to: 2^33, factor: 4}
    d: 8
    epsilon: 0.004
    regime: privacy
    reason: The privacy term sets lambda while n^(1/3) is at most P, and the gap must be far below its start.
  - name: nispp-single-d
    method: nispp-single
    inner_solver: fixed-point
    n: 2^30
    d: {from: 32, to: 256}
    epsilon: 0.018
    regime: privacy
    replicates: 8
    reason: >-
      On a ball the noise term goes as (d + 1) / sqrt(d), which lowers the slope by 1 / (d + 1), so d starts high.
      Epsilon is about the largest for which the privacy term sets the step at every d, which keeps the gap far from saturation.
  - name: nispp-single-epsilon
    method: nispp-single
    inner_solver: fixed-point
    n: 2^30
    d: 8
    epsilon: [0.002, 0.004, 0.008]
    regime: privacy
    reason: P is at least n^(1/3) throughout, and the gap is far below its start.

  # The lower bounds' worst cases in n, d and epsilon, for all methods.
  - &envelope-statistical
    name: envelope-statistical
    kind: worst-case
    methods: [noisy-mean, nseg-multi, nispp-single, nispp-multi]
    inner_solver: fixed-point
    regime: statistical
    d: 2
    epsilon: 4
    signals: {from: 1/128, to: 1}
    by_method:
      noisy-mean: {n: {from: 2^8, to: 2^14, factor: 4}, signals: {from: 1/512, to: 1/4, factor: 1.4}, replicates: 400}
      nseg-multi: {n: {from: 2^8, to: 2^10}, signals: {from: 1/64, to: 1/4}, replicates: 384}
      nispp-single: {n: {from: 2^15, to: 2^24, factor: 8}, replicates: 32}
      nispp-multi: {n: {from: 2^10, to: 2^14, factor: 4}, signals: {from: 1/256, to: 1/4}, replicates: 192}
    reason: n is far above P squared. The signals reach down to the size of the sampling error, where the worst case can lie.
  - &envelope-n
    name: envelope-n
    kind: worst-case
    methods: [noisy-mean, nseg-single, nseg-multi, nispp-single, nispp-multi]
    inner_solver: fixed-point
    regime: privacy
    d: 8
    signals: [0.1, 0.3, 1]
    replicates: 64
    by_method:
      noisy-mean: {n: {from: 2^12, to: 2^15}, epsilon: 0.02, signals: &fine {from: 1/128, to: 1, factor: 1.4}, replicates: 160}
      nseg-single: {n: {from: 2^14, to: 2^20, factor: 4}, epsilon: 1, replicates: 32}
      nseg-multi: {n: {from: 2^10, to: 2^12}, epsilon: 0.15}
      nispp-single: {n: {from: 2^26, to: 2^30, factor: 4}, epsilon: 0.009}
      nispp-multi: {n: {from: 2^16, to: 2^18}, epsilon: 0.018}
    reason: The privacy term sets the step, and the gap is well below its start.
  - &envelope-d
    <<: *envelope-n
    name: envelope-d
    d: [16, 32, 64]
    by_method:
      noisy-mean: {n: 2^15, epsilon: 0.04, signals: *fine, replicates: 160}
      nseg-single: {n: 2^18, epsilon: 1, replicates: 16}
      nseg-multi: {n: 2^11, epsilon: 0.29, replicates: 4}
      nispp-single: {n: 2^27, epsilon: 0.026}
      nispp-multi: {n: 2^17, epsilon: 0.037}
  - &envelope-epsilon
    <<: *envelope-n
    name: envelope-epsilon
    by_method:
      noisy-mean: {n: 2^15, epsilon: [0.005, 0.01, 0.02], signals: *fine, replicates: 160}
      nseg-single: {n: 2^18, epsilon: [0.25, 0.5, 1], replicates: 32}
      nseg-multi: {n: 2^11, epsilon: [0.1, 0.14, 0.2]}
      nispp-single: {n: 2^27, epsilon: [0.0045, 0.009, 0.018], replicates: 16}
      nispp-multi: {n: 2^17, epsilon: [0.0125, 0.018, 0.025]}
