# Further experiments, which the paper study's page does not show.
# P = sqrt(d ln(1/eta)) / epsilon, and eta is 1e-5 unless given.
version: 1
name: supplement
seed: 2104
band: 0.1
plugins: [examples/sgda.py]

experiments:
  # On constant operators the gap is mostly start-up: the wide view, and what drives it.
  - name: wide
    kind: sweep
    inner_solver: fixed-point
    d: 2
    epsilon: 1
    by_method:
      nseg-single: {n: {from: 2^4, to: 2^22, factor: 4}, d: 8}
      nseg-multi: {n: {from: 2^2, to: 2^11}}
      nispp-single: {n: {from: 2^3, to: 2^27, factor: 8}}
      nispp-multi: {n: {from: 2^2, to: 2^16, factor: 4}}
  - &drivers
    name: drivers-constant
    kind: drivers
    inner_solver: fixed-point
    d: 4
    epsilon: 1
    replicates: 8
    by_method:
      nseg-single: {n: {from: 2^6, to: 2^16, factor: 4}}
      nseg-multi: {n: {from: 2^4, to: 2^10, factor: 4}}
      nispp-single: {n: {from: 2^6, to: 2^21, factor: 8}}
      nispp-multi: {n: {from: 2^4, to: 2^12, factor: 4}}

  # The four methods on the other families.
  - &family
    name: bilinear
    kind: comparison
    problem: bilinear
    inner_solver: fixed-point
    d: 4
    epsilon: 4
    regime: statistical
    datasets: 16
    replicates: 8
    by_method:
      nseg-single: {n: {from: 2^12, to: 2^18, factor: 4}}
      nseg-multi: {n: {from: 2^7, to: 2^10}}
      nispp-single: {n: {from: 2^12, to: 2^21, factor: 8}}
      nispp-multi: {n: {from: 2^9, to: 2^13, factor: 4}}
    reason: P is below 2, so n is above the crossover. Several terms mix here, and no verdict on a claim rests on these slopes.
  - {<<: *family, name: matrix-game, problem: matrix-game}
  - {<<: *family, name: affine, problem: affine}

  # What calibration changes.
  - name: calibration
    kind: calibration
    inner_solver: fixed-point
    d: 8
    epsilon: [0.25, 0.5, 1, 2, 4]
    replicates: 32
    by_method:
      nseg-single: {n: 2^16}
      nseg-multi: {n: 2^9}
      nispp-single: {n: 2^18}
      nispp-multi: {n: 2^12}

  # Lower bounds (Section 7). With a one-point Y the saddle-point gap is the same function.
  - name: envelope-statistical
    kind: envelope
    methods: [noisy-mean, nseg-multi, nispp-multi]
    inner_solver: fixed-point
    regime: statistical
    d: 2
    epsilon: 8
    signals: [0.5, 1, 2]
    per_root_n: true
    replicates: 64
    datasets: 32
    by_method:
      noisy-mean: {n: {from: 2^6, to: 2^14, factor: 4}, signals: [0.5, 0.75, 1, 2]}
      nseg-multi: {n: {from: 2^6, to: 2^10, factor: 4}, replicates: 32}
      nispp-multi: {n: {from: 2^10, to: 2^14, factor: 4}, replicates: 192}
    reason: n is far above P squared. The worst signal is of the size of the sampling error.
  - name: envelope-privacy
    kind: envelope
    methods: [noisy-mean, nseg-multi, nispp-multi]
    inner_solver: fixed-point
    regime: privacy
    d: 8
    signals: [0.3, 1]
    by_method:
      noisy-mean: {n: {from: 2^12, to: 2^18, factor: 4}, epsilon: 0.018, signals: {from: 1/1024, to: 1}, replicates: 64}
      nseg-multi: {n: {from: 2^9, to: 2^11}, epsilon: 0.2}
      nispp-multi: {n: {from: 2^16, to: 2^18}, epsilon: 0.018}
    reason: >-
      The privacy term sets the step only while n is at most P squared, and the gap must be well below its start.
      That needs an epsilon that nobody would use.
  - name: floor
    kind: floor
    methods: [noisy-mean, nseg-multi, nispp-multi]
    inner_solver: fixed-point
    n: {from: 2^4, to: 2^8, factor: 4}
    d: 2
    epsilon: 8
    replicates: 512
  - name: fingerprint
    kind: fingerprint
    methods: [noisy-mean, nseg-single, nseg-multi, nispp-single, nispp-multi]
    inner_solver: fixed-point
    n: [4, 16, 64]
    d: 32
    epsilon: 0.25
    replicates: 1024

  # Where the explicit bounds of Theorems 3.1 and 5.1 come nearest: a short step, and much noise.
  - &bound {name: bound-nseg, kind: comparison, method: nseg-single, problem: {name: constant, signal: 1}, step_factor: 0.1, n: [2^18, 2^20], d: 1}
  - {<<: *bound, name: bound-nispp, method: nispp-single, step_factor: 1, epsilon: 0.025, n: [2^21, 2^24], replicates: 64}

  # The applications of Section 2.1, on a real table.
  - name: 401ksubs
    kind: holdout
    methods: [nseg-single, nispp-single, nispp-multi]
    problem: {name: worst-group, data: 401ksubs, holdout: 0.5}
    inner_solver: fixed-point
    noise: calibrated
    epsilon: [0.5, 1, 2, 4]
    by_method: {nispp-multi: {replicates: 8}, nseg-single: {replicates: 64}, nispp-single: {replicates: 64}}

  # A plug-in through the same audit, and against the paper's methods at equal accounted epsilon.
  - name: sgda-statistical
    method: sgda
    noise: calibrated
    n: {from: 2^10, to: 2^16, factor: 4}
    d: 2
    epsilon: 4
    regime: statistical
    reason: The statistical term leads only where n is hundreds of times P squared.
  - name: sgda
    kind: comparison
    methods: [sgda, nseg-single, nseg-multi, nispp-single, nispp-multi]
    problem: bilinear
    inner_solver: fixed-point
    noise: calibrated
    n: 2^9
    d: 4
    epsilon: [0.25, 0.5, 1, 2, 4]
    replicates: 8
