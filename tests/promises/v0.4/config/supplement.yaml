# Further experiments, which the paper study's page does not show: our learner, each term of the gap alone, and more.
# P = sqrt(d ln(1/eta)) / epsilon, and eta is 1e-5 unless given.
version: 1
name: supplement
title: Further experiments on Boob and Guzmán's methods
seed: 2104
band: 0.1
plugins: [examples/sgda.py]

experiments:
  # Our practical learner beside the paper's methods. The multipass ones are slow, so they get small tables.
  # benchmarks/scoring.py reads the case `shares`. cps91 is left out, as it has no share.
  - name: learner
    kind: learners
    epsilon: [0.25, 1]
    cases:
      - {name: shares, replicates: 20}
      - {name: shares-set-aside, surveys: [census2000, alcohol, catholic, injury, loanapp, card, wagepan, gpa2], replicates: 20}
      - {name: shares-single, methods: [nseg-single, nispp-single], replicates: 10}
      - {name: shares-nispp, method: nispp-multi, surveys: [twoyear, fertil2], replicates: 3}
      - {name: shares-nseg, method: nseg-multi, surveys: fertil2, replicates: 3}

  # Each term of the gap alone. These are not the exponents of Table 1: most have an epsilon above 1,
  # and they test the code against its exact law. First the noise term. On the centred game,
  # with mirrored datasets, the weak gap is that term alone. Windows and replicates come from the law.
  - name: noise
    problem: centred-game
    inner_solver: fixed-point
    gap: weak
    regime: privacy
    eta: 1e-9
    cases:
      - name: noise-n
        precision: 0.01
        by_method: &along-n
          nseg-single: {n: {from: 2^17, to: 2^21, factor: 4}, d: 32, epsilon: 2}
          nispp-single: {n: {from: 2^15, to: 2^21, factor: 8}, d: 16, epsilon: 8}
          nseg-multi: {n: [96, 192, 384, 768], d: 4, epsilon: 8, eta: 1e-5}
          nispp-multi: {n: {from: 2^10, to: 2^14, factor: 4}, d: 8, epsilon: 8, eta: 1e-6}
        reason: >-
          By the law, noise keeps the iterates inside the balls in most runs, and the slope is within 0.015 of its
          asymptote. Eta is below 1/n. Each mean has a standard error of about 1 %.
      - name: noise-d
        precision: 0.01
        by_method:
          nseg-single: {n: 2^20, d: [32, 128, 512], epsilon: 2, precision: 0.005}
          nispp-single: {n: 2^22, d: [32, 80, 192], epsilon: 8}
          nseg-multi: {n: 768, d: [24, 64, 160], epsilon: 8, eta: 1e-5}
          nispp-multi: {n: 2^14, d: [32, 80, 192], epsilon: 8, eta: 1e-6}
        reason: >-
          As noise-n. The mean norm of a Gaussian in m dimensions is sqrt(m) (1 - 1/4m), which lifts the slope at small d,
          so d starts high. It ends where noise would reach the boundary.
      - name: noise-epsilon
        precision: 0.01
        by_method: &along-epsilon
          nseg-single: {n: 2^20, d: 32, epsilon: [0.25, 0.7, 2]}
          nispp-single: {n: 2^22, d: 8, epsilon: [1.5, 3.5, 8]}
          nseg-multi: {n: 768, d: 4, epsilon: [2, 4, 8], eta: 1e-5}
          nispp-multi: {n: 2^13, d: 4, epsilon: [1.6, 3.5, 8], eta: 1e-6}
        reason: As noise-n. Epsilon goes down from 8 until noise would reach the boundary.

      # A run without noise goes through the same 12 windows.
      - {name: no-noise-n, kind: faults, faults: no-noise, replicates: 2, by_method: *along-n}
      - {name: no-noise-epsilon, kind: faults, faults: no-noise, replicates: 2, by_method: *along-epsilon}
      - name: no-noise-d
        kind: faults
        faults: no-noise
        replicates: 2
        by_method:
          nseg-single: {n: 2^20, d: [32, 128, 512], epsilon: 2}
          nispp-single: {n: 2^22, d: [32, 80, 192], epsilon: 8}
          nseg-multi: {n: 768, d: [24, 64, 160], epsilon: 8, eta: 1e-5}
          nispp-multi: {n: 2^14, d: [32, 80, 192], epsilon: 8, eta: 1e-6}

  # The start-up term, with L = 1.
  - name: start-up
    methods: [nispp-single, nseg-multi, nispp-multi]
    problem: {name: centred-game, offset: 0.4}
    inner_solver: fixed-point
    regime: statistical
    d: 2
    epsilon: 8
    precision: 0.01
    by_method:
      nispp-single: {n: [66^3, 154^3, 330^3, 682^3], eta: 1e-9}
      nseg-multi: {n: [247, 799, 2221]}
      nispp-multi: {n: [1668, 6169, 25671]}
    reason: >-
      Runs circle the solution, so the start-up term swings with the angle that they turn: n^(1/3) in a single pass, and
      sqrt(n) otherwise. A bound is about its peaks, so each n makes that angle an odd multiple of pi.

  # The multipass strong gap, which the paper does not claim: here it is real sampling error.
  - name: strong-gap
    problem: {name: centred-game, mirrored: false}
    inner_solver: fixed-point
    gap: strong
    regime: statistical
    d: 2
    epsilon: 8
    cases:
      - name: sampling
        method: nispp-multi
        n: {from: 2^12, to: 2^16, factor: 4}
        replicates: 176
        datasets: 16
        reason: By the law, noise adds at most an eighth to the variance.
      - name: sampling-without-noise
        method: nseg-multi
        noise: zero
        n: [89, 355, 987]
        replicates: 48
        datasets: 64
        reason: With noise, sampling leads only from n of several thousands, where n^2 steps on thousands of datasets take hours. Each sqrt(n) is a multiple of pi, where runs have turned as far one way as the other.

  - name: parting
    kind: parting
    methods: [nseg-multi, nispp-multi]
    inner_solver: fixed-point
    d: 2
    epsilon: 8
    eta: 1e-6
    replicates: 32
    by_method:
      nseg-multi: {n: {from: 2^4, to: 2^12, factor: 4}}
      nispp-multi: {n: {from: 2^6, to: 2^18, factor: 4}}
  - name: practice
    kind: practice
    n: [1e2, 3e2, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6, 3e6, 1e7, 3e7, 1e8]
    d: [8, 128]
    epsilon: {from: 1/8, to: 8}

  # Our own three methods along n.
  - name: later
    kind: worst-case
    methods: [nseg-certified, nseg-batch, optimistic-batch]
    problem: drift-rotation
    eta: 1e-7
    cases:
      - name: later-small-d
        n: {from: 2^12, to: 2^20, factor: 4}
        d: 8
        by_method: {nseg-certified: {n: {from: 2^12, to: 2^32, factor: 4}, eta: 1e-10, replicates: 256}}
      - name: later-large-d
        n: {from: 2^10, to: 2^14, factor: 4}
        d: 1024
        replicates: 4
        by_method: {nseg-certified: {n: {from: 2^12, to: 2^24, factor: 4}, eta: 1e-8}}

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
  - name: drivers-constant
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
  - name: families
    kind: comparison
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
    cases:
      - {name: bilinear, problem: bilinear}
      - {name: matrix-game, problem: matrix-game}
      - {name: affine, problem: affine}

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
    kind: worst-case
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
    kind: worst-case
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
  - name: bounds
    kind: comparison
    problem: {name: constant, signal: 1}
    d: 1
    cases:
      - {name: bound-nseg, method: nseg-single, step_factor: 0.1, n: [2^18, 2^20]}
      - {name: bound-nispp, method: nispp-single, epsilon: 0.025, n: [2^21, 2^24], replicates: 64}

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
