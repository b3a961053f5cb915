# The paper study: an entry for each question on its page. An entry's keys are the defaults of its cases.
# P = sqrt(d ln(1/eta)) / epsilon. Unless they are given, the methods are the paper's four, epsilon is 1 and eta is 1e-5.
# Long NISPP runs use the fixed-point solver: it certifies the same accuracy as the default, OE.
version: 1
name: paper
title: "Private saddle points: a replication of Boob and Guzmán"
seed: 2104
band: 0.1
job_seconds: 60

experiments:
  # Do the exponents of Table 1 hold, on the instance that attains the proved bounds? Sizes and
  # replicates come from the predicted gap, and not from runs. Every point has epsilon <= 1 and eta below 1/n.
  - name: table-1
    kind: worst-case
    figures: [cube, table1, prediction]
    problem: cube
    start: far
    inner_solver: fixed-point
    eta: 1e-10
    cases:
      - name: table-privacy
        regime: privacy
        d: [4, 32, 256]
        precision: 0.01
        by_method:
          nseg-single: {n: [2^21, 2^23, 2^25], P: [80, {times: 1/8000, power: 1}]}
          nseg-multi: {n: [2^11, 2^12, 2^13], d: [1, 3, 9], P: [{times: 1, power: 1/2}, {times: 1/36, power: 1}], precision: 0.018}
          nispp-single: {n: [2^28, 2^30, 2^32], P: [{times: 3, power: 1/3}, {times: 1/110, power: 2/3}]}
          nispp-multi: {n: [2^20, 2^21, 2^22], P: [{times: 3, power: 1/2}, {times: 1/217, power: 1}]}
        reason: >-
          Three sizes are crossed with three dimensions and two values of P. The lower P is where the privacy term has come to
          lead, and the higher keeps the predicted gap below 0.3, where it starts at 2. Multipass NSEG takes n^2 steps, so its n and d are small.
      - name: table-statistical
        methods: [nseg-multi, nispp-single, nispp-multi]
        regime: statistical
        d: 1
        precision: 0.005
        by_method:
          nseg-multi: {n: [2^11, 2^12, 2^13], eta: 1e-4}
          nispp-single: {n: {from: 2^24, to: 2^32, factor: 4}}
          nispp-multi: {n: {from: 2^16, to: 2^22, factor: 4}, eta: 1e-7}
        reason: At d = 1 and epsilon = 1, the noise adds less than 4 % to the predicted gap.

  # Does the gap follow its prediction elsewhere: between the regimes, and near its start?
  - name: curve
    kind: worst-case
    figures: [cube, prediction]
    problem: cube
    start: far
    inner_solver: fixed-point
    d: [2, 32]
    precision: 0.015
    by_method:
      nseg-single: {n: [16, 128, 1024]}
      nseg-multi: {n: [8, 32, 128]}
      nispp-single: {n: [64, 1024, 16384]}
      nispp-multi: {n: [16, 256, 2048]}
    cases:
      - {name: cube-saturated}
      - {name: cube-centre, start: centre, figures: prediction}
      - name: cube-between
        eta: 1e-10
        by_method:
          nseg-single: {n: [2^16, 2^18, 2^24], eta: 1e-8, P: [25, 60]}
          nseg-multi: {n: [724, 1448], d: [1, 2], eta: 5e-4, P: {times: {from: 0.15, to: 0.9, factor: 1.28}, power: 1/2}}
          nispp-single: {n: [2^24, 2^30], d: [2, 8], P: {times: {from: 1/16, to: 2.1, factor: 1.42}, power: 1/3}}
          nispp-multi: {n: [2^16, 2^18], d: [1, 4], eta: 1e-6, P: {times: {from: 1/32, to: 1.5, factor: 1.42}, power: 1/2}}
      - name: cube-repaired
        figures: prediction
        method: nseg-multi
        noise: repaired
        by_method: {nseg-multi: {n: [724, 1448], d: [1, 2], eta: 5e-4, P: {times: {from: 0.15, to: 0.5, factor: 1.28}, power: 1/2}}}
        reason: These are points of cube-between, so the runs differ from those in nothing but the size of the noise.

  # How do the four methods compare?
  - name: compare
    kind: worst-case
    figures: [cube, compare, prediction]
    problem: cube
    start: far
    inner_solver: fixed-point
    eta: 1e-7
    precision: 0.02
    cases:
      - {name: compare-n, n: {from: 2^6, to: 2^22, factor: 4}, d: 8, by_method: {nseg-multi: {n: {from: 2^6, to: 2^12, factor: 4}}}}
      - {name: compare-d, n: 2^11, d: {from: 1, to: 32}}
      - {name: compare-epsilon, n: 2^11, d: 2, epsilon: {from: 1/32, to: 1}}

  # Does a rotation pass a bound, from either start?
  - name: rotation
    kind: worst-case
    figures: [bounds, worst-case]
    problem: drift-rotation
    inner_solver: fixed-point
    d: 8
    eta: 1e-7
    by_method:
      nseg-single: {n: {from: 2^12, to: 2^20, factor: 4}}
      nseg-multi: {n: [128, 256, 512, 1024], d: 4}
      nispp-single: {n: {from: 2^14, to: 2^22, factor: 4}}
      nispp-multi: {n: {from: 2^10, to: 2^16, factor: 4}}
    cases:
      - {name: rotation-centre}
      - {name: rotation-far, start: far}

  # Does a game?
  - name: games
    kind: worst-case
    figures: bounds
    inner_solver: fixed-point
    d: 8
    eta: 1e-7
    replicates: 8
    by_method:
      nseg-single: {n: {from: 2^12, to: 2^18, factor: 4}}
      nseg-multi: {n: [128, 256, 512]}
      nispp-single: {n: {from: 2^14, to: 2^20, factor: 4}}
      nispp-multi: {n: {from: 2^10, to: 2^14, factor: 4}}
    cases:
      - {name: matrix-game-centre, problem: matrix-game}
      - {name: matrix-game-far, problem: matrix-game, start: far}
      - {name: affine-centre, problem: affine}
      - {name: affine-far, problem: affine, start: far}
      - {name: logistic-centre, problem: worst-group}
      - {name: logistic-far, problem: worst-group, start: far}

  # Could any private method do better (Section 7)? The Gaussian mean is made for constant operators, so it comes nearest.
  - name: lower-bounds
    kind: worst-case
    figures: lower-bounds
    methods: [nseg-single, nseg-multi, nispp-single, nispp-multi, noisy-mean]
    inner_solver: fixed-point
    eta: 1e-6
    cases:
      - name: floor-statistical
        n: {from: 2^6, to: 2^16, factor: 4}
        d: 2
        replicates: 128
        by_method: {nseg-multi: {n: {from: 2^5, to: 2^10}}, noisy-mean: {replicates: 4096}}
        reason: The statistical lower bound is the higher one from n of about 3 d / epsilon^2.
      - name: floor-privacy
        n: {from: 2^5, to: 2^12}
        d: 64
        epsilon: 0.1
        by_method: {nseg-multi: {n: {from: 2^5, to: 2^10}, replicates: 8}}
        reason: The privacy lower bound is the higher one up to n of about 3 d / epsilon^2.
      - name: floor-logarithm
        problem: constant-repeated
        noise: repaired
        n: 256
        d: 1024
        etas: [1e-4, 1e-7, 1e-10, 1e-14, 1e-20, 1e-28]
        replicates: 8
        by_method: {nseg-multi: {replicates: 4}}
        reason: The repeated rows need d above ln(1/eta), and n above d / (8 epsilon). The repaired noise has the claimed privacy.

  # What should one use? Every method has the same accounted epsilon.
  - name: field
    kind: worst-case
    figures: field
    methods: [nseg-single, nseg-multi, nispp-single, nispp-multi, nseg-certified, nseg-batch, optimistic-batch, dp-sgda, recursive, recursive-printed]
    problem: drift-rotation
    inner_solver: fixed-point
    noise: calibrated
    n: 2^11
    d: 8
    eta: 1e-7
    by_method: {nseg-multi: {replicates: 8}}
    cases:
      - {name: field-statistical, reason: The size is about the largest at which multipass NSEG is affordable on this class.}
      - {name: field-cube, problem: cube, start: far, figures: [field, prediction]}
      - {name: field-game, problem: matrix-game, by_method: {nseg-multi: {replicates: 4}}}
      - {name: field-privacy, n: 2^10, d: 256, replicates: 4, by_method: {nseg-multi: {replicates: 2}}}
      - {name: field-privacy-cube, problem: cube, start: far, figures: [field, prediction], n: 2^10, d: 256, replicates: 4, by_method: {nseg-multi: {replicates: 2}}}

  # And at a million rows?
  - name: million
    kind: worst-case
    figures: field
    methods: [nseg-single, nispp-single, nseg-certified, nseg-batch, optimistic-batch, recursive, recursive-printed]
    inner_solver: fixed-point
    noise: calibrated
    n: 2^20
    d: 8
    eta: 1e-7
    cases:
      - {name: field-million, problem: drift-rotation, reason: These are the methods whose cost is about linear in n.}
      - {name: field-million-cube, problem: cube, start: far, figures: [field, prediction]}

  # Is the code the paper's method? The cube cannot see the look-ahead or the proximal step. The plain
  # code and the exact law of the centred game can.
  - name: code
    cases:
      - {name: reference, kind: reference}
      - name: law
        kind: parting
        inner_solver: fixed-point
        gap: weak
        d: 2
        precision: 0.015
        by_method:
          nseg-single: {n: [2^17, 2^19, 2^21], d: 32, eta: 1e-7}
          nseg-multi: {n: [1024, 1448], eta: 6e-4, precision: 0.025}
          nispp-single: {n: [2^21, 2^24], eta: 1e-8}
          nispp-multi: {n: [2^13, 2^14], eta: 5e-5, precision: 0.02}
        reason: By the law, at epsilon = 1 these are about the smallest sizes at which noise keeps most runs inside the balls.

  # Would a wrong method's gap give it away?
  - name: wrong-gaps
    kind: faults
    method: nseg-single
    inner_solver: fixed-point
    d: 2
    cases:
      - name: faults-nseg
        faults: [none, no-noise, half-noise, shared-noise, last-iterate, reused-batch, squared-batch, descent-ascent]
        gap: weak
        regime: privacy
        n: [2^17, 2^19, 2^21]
        d: 32
        eta: 1e-7
        precision: 0.025
      - name: faults-nispp
        method: nispp-single
        faults: [none, no-noise, half-noise, forward-step, last-iterate, reused-batch, squared-batch]
        gap: weak
        n: 2^21
        eta: 1e-7
        precision: 0.015
      - name: faults-start-up
        methods: [nseg-single, nseg-multi, nispp-single, nispp-multi]
        faults: [none, uphill, long-steps]
        problem: {name: centred-game, offset: 0.4}
        noise: zero
        replicates: 64
        by_method: {nseg-single: {n: 2^14}, nseg-multi: {n: 247}, nispp-single: {n: 66^3}, nispp-multi: {n: 1668}}
        reason: A step's length and direction show in the start-up term, which stands alone without noise.
      - name: faults-boundary
        methods: [nseg-single, nispp-single, nispp-multi]
        faults: [none, uphill, no-projection]
        problem: {name: drift-rotation, drift: 0.75, rotation: 0.25}
        replicates: 4
        datasets: 1
        by_method: {nseg-single: {n: 2^18}, nispp-single: {n: 2^21}, nispp-multi: {n: 2^14}}
        reason: The solution is on the boundary, and the sizes bring the explicit bound well below the gap at the start.
      - name: faults-long-steps
        faults: [none, descent-ascent]
        problem: {name: centred-game, offset: 0.4}
        noise: zero
        step_factor: 8
        n: [2^12, 2^14]
        replicates: 256
        reason: The extrapolation matters once gamma^2 L^2 T is about 1; the policy's is 0.02. Noise would then reach the boundary.

  # Would a wrong policy's, on the cube?
  - name: wrong-policies
    kind: worst-case
    method: nseg-single
    problem: cube
    start: far
    inner_solver: fixed-point
    eta: 1e-10
    precision: 0.015
    cases:
      - {name: faults-policy-n, faults: [none, short-steps], n: {from: 2^20, to: 2^26, factor: 4}, d: 8}
      - {name: faults-policy-d, faults: [none, ignores-d], n: 2^24, d: [8, 32, 128], epsilon: 0.1}

  # What of Corollary 5.1's sigma as printed, NISPP without privacy (Remark 5.2), and the cost of a run?
  - name: other-rates
    cases:
      - name: printed
        method: nispp-single
        problem: cube
        start: far
        inner_solver: fixed-point
        noise: printed
        n: 2^36
        d: [1, 2, 4]
        eta: 1e-11
        precision: 0.015
        regime: privacy
        reason: As printed, the predicted gap is 16 P^2 / n^(1/3), which must be well below its start.
      - name: non-private
        method: nispp-single
        inner_solver: fixed-point
        noise: non-private
        n: {from: 2^10, to: 2^20, factor: 4}
        d: 8
        regime: statistical
        reason: Without noise there is one term, and the gap is far below its start from n = 2^10.
      - name: cost
        kind: cost
        problem: bilinear
        d: 4
        replicates: 4
        by_method:
          nseg-single: {n: {from: 2^8, to: 2^20, factor: 8}}
          nseg-multi: {n: {from: 2^5, to: 2^11, factor: 4}}
          nispp-single: {n: {from: 2^9, to: 2^24, factor: 8}}
          nispp-multi: {n: {from: 2^6, to: 2^14, factor: 4}}

  # Are the multipass methods stable (Theorems 4.3 and 6.2), and do they generalise (Propositions 2.1 and 2.2)?
  - name: stability
    kind: stability
    methods: [nseg-multi, nispp-multi]
    inner_solver: fixed-point
    n: {from: 2^7, to: 2^9}
    d: 4
    epsilon: 4
    regime: statistical
    replicates: 32
    by_method: {nispp-multi: {n: {from: 2^12, to: 2^14}, epsilon: 7}}
    reason: >-
      Noise moves a run by about 6 P / sqrt(n) for NSEG and 16 P / sqrt(n) for NISPP. That must be below
      the radius, or the projection pulls the two runs together.
      The tail bound of Theorem 6.2 says nothing below n = 2^10.
    cases:
      - {name: stability-constant, problem: {name: constant, signal: 0}}
      - {name: stability-saddle, problem: {name: constant-saddle, signal: 0}}
      - {name: stability-bilinear, problem: bilinear, datasets: 4}
      - {name: stability-affine, problem: {name: affine, strong_monotonicity: 0}, datasets: 4}
      - {name: full-batch-constant, problem: {name: constant, signal: 0}, method: nseg-multi, full_batch: true, by_method: {}}
      - {name: full-batch-affine, problem: {name: affine, strong_monotonicity: 0}, datasets: 4, method: nseg-multi, full_batch: true, by_method: {}}

  # Do the deterministic inequalities hold, and which statements need correcting?
  - name: inequalities
    cases:
      - {name: certificates, kind: certificates}
      - {name: counterexamples, kind: counterexamples}
      - {name: lemmas, kind: lemmas, instances: 256, generations: 30}

  # What epsilon does each noise really give?
  - name: real-epsilon
    kind: accounting
    n: 1024
    d: 1
    epsilon: [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 4, 6, 8, 10]
    cases:
      - {name: accounting, methods: [nseg-single, nseg-multi, nispp-single, nispp-multi, noisy-mean]}
      - {name: accounting-moments, methods: [nseg-multi, nispp-multi], noise: moments}
      - {name: accounting-repaired, method: nseg-multi, noise: repaired}
      - {name: accounting-repaired-n, method: nseg-multi, noise: repaired, n: {from: 2, to: 2^16, factor: 8}, epsilon: 1, eta: 1e-7}

  # Can an attacker tell neighbouring datasets apart? An audit has d = 8 unless it takes so many runs that it can afford only 1.
  - name: audits
    kind: audit
    n: 8
    epsilon: 4
    cases:
      - {name: audit-nseg-multi, method: nseg-multi, d: 1, runs: 1000000}
      - {name: audit, methods: [nseg-single, nispp-single, nispp-multi], runs: 300000}
      - {name: audit-later, methods: [nseg-certified, nseg-batch, optimistic-batch, dp-sgda, recursive, recursive-printed], noise: calibrated, runs: 20000}

  # Would the audit catch a wrong method?
  - name: wrong-privacy
    kind: audit
    methods: [nseg-single, nseg-multi]
    n: 8
    d: 1
    epsilon: 2
    runs: 0
    faults: [none, no-noise, half-noise, quarter-noise]
    cases:
      - {name: audit-faults-nseg, fault_runs: 300000}
      - {name: audit-faults-nispp, methods: [nispp-single, nispp-multi], epsilon: 6, fault_runs: 100000}
      - {name: audit-covariance-nseg, d: 16, faults: [none, shared-noise, silent-coordinate, silent-release, divided-noise]}
      - {name: audit-covariance-nispp, methods: [nispp-single, nispp-multi], d: 16, epsilon: 6, faults: [none, shared-noise, silent-coordinate, divided-noise]}
      - {name: audit-faults-loops, method: nseg-single, n: 32, faults: [last-iterate, reused-batch, squared-batch, descent-ascent], fault_runs: 30000}
      - {name: audit-faults-leaks, faults: [raw-step, raw-correction], fault_runs: 30000}
      - {name: audit-faults-step, method: nispp-single, faults: forward-step, fault_runs: 30000}
