# The paper study. P = sqrt(d ln(1/eta)) / epsilon, and eta is 1e-5 unless given.
# Long NISPP runs use the fixed-point solver: it certifies the same accuracy as the default, OE.
version: 1
name: paper
seed: 2104
band: 0.1

experiments:
  # The claim as the paper makes it: the whole gap on the worst problem, with eta below 1/n. The grids
  # are plain, and a rule from theory picks each slope's window (docs/worst-case.md).
  - &worst
    name: worst-small-d
    kind: envelope
    problem: drift-rotation
    inner_solver: fixed-point
    d: 8
    epsilon: 1
    by_method:
      nseg-single: {n: {from: 2^10, to: 2^22}, eta: 1e-7, replicates: 64}
      nispp-single: {n: {from: 2^10, to: 2^30, factor: 4}, d: 2, eta: 1e-10, replicates: 64}
      nseg-multi: {n: [128, 181, 256, 362, 512, 724, 1024, 1448, 2048], d: 2, eta: 4e-4, replicates: 64}
      nispp-multi: {n: {from: 2^8, to: 2^18}, eta: 3e-6, replicates: 64}
    reason: >-
      At a small d the statistical term leads at the larger sizes. Each curve goes as far as time allows, and has d = 2
      where that is needed to reach its window.
  - <<: *worst
    name: worst-large-d
    d: 1024
    replicates: 2
    by_method:
      nseg-single: {n: {from: 2^12, to: 2^22}, eta: 1e-7, replicates: 4}
      nispp-single: {n: {from: 2^11, to: 2^21}, eta: 1e-7}
      nseg-multi: {n: {from: 2^1, to: 2^8}}
      nispp-multi: {n: {from: 2^4, to: 2^14}}
    reason: At d = 1024 the privacy term leads, and the gap hardly varies from run to run.
  - <<: *worst
    name: worst-small-epsilon
    methods: [nispp-single, nispp-multi]
    d: 128
    epsilon: 0.1
    replicates: 4
    by_method:
      nispp-single: {n: {from: 2^20, to: 2^26}, eta: 1e-8}
      nispp-multi: {n: {from: 34000, to: 175000, factor: 1.5}, eta: 1e-6}
    reason: >-
      NISPP's privacy term leads with a small gap only where P is in the hundreds. At epsilon = 1 that takes a d above
      10,000, and at 0.1 it is affordable.
  - <<: *worst
    name: worst-grid
    d: [2, 8, 32, 128]
    epsilon: [0.1, 0.3, 1]
    eta: 1e-7
    replicates: 4
    by_method:
      nseg-single: {n: 2^20, replicates: 16}
      nispp-single: {n: 2^21}
      nseg-multi: {n: 2^8}
      nispp-multi: {n: 2^13}
    reason: ""
  - <<: *worst
    name: worst-repaired
    methods: [nseg-multi]
    noise: repaired
    by_method: {nseg-multi: {n: [128, 181, 256, 362, 512, 724, 1024], d: 2, eta: 4e-4, replicates: 64}}
    reason: These are points of worst-small-d, so the runs differ from those in nothing but the size of the noise.
  - &family
    <<: *worst
    name: worst-beside-others
    replicates: 8
    by_method:
      nseg-single: {n: {from: 2^10, to: 2^18, factor: 4}, eta: 1e-8}
      nispp-single: {n: {from: 2^10, to: 2^18, factor: 4}, eta: 1e-10}
      nseg-multi: {n: [128, 256, 512], eta: 4e-4}
      nispp-multi: {n: {from: 2^8, to: 2^12, factor: 4}, eta: 3e-6}
    reason: ""
  - {<<: *family, name: worst-matrix-game, problem: matrix-game}
  - {<<: *family, name: worst-affine, problem: affine}
  - {<<: *family, name: worst-logistic, problem: worst-group}
  - name: floors
    kind: envelope
    method: noisy-mean
    noise: calibrated
    n: {from: 2^4, to: 2^16}
    d: 256
    eta: 1e-6
    replicates: 32
    reason: The Gaussian mean is made for constant operators, so it comes nearest to their floors.
  - &wrong-policy
    <<: *worst
    name: worst-faults-n
    methods: [nseg-single]
    faults: [none, short-steps]
    by_method: {nseg-single: {n: {from: 2^16, to: 2^22, factor: 4}, eta: 1e-7, replicates: 16}}
    reason: ""
  - <<: *wrong-policy
    name: worst-faults-d
    faults: [none, ignores-d]
    by_method: {nseg-single: {n: 2^21, d: [8, 32, 128], epsilon: 0.1, eta: 1e-7, replicates: 64}}

  # Beyond the paper: every method at the same accounted epsilon, and our own three along n.
  - &field
    name: field-statistical
    kind: envelope
    methods: [nseg-single, nseg-multi, nispp-single, nispp-multi, nseg-certified, nseg-batch, optimistic-batch, dp-sgda, recursive, recursive-printed]
    problem: drift-rotation
    inner_solver: fixed-point
    noise: calibrated
    n: 2^11
    d: 8
    eta: 1e-7
    replicates: 16
    by_method: {nseg-multi: {replicates: 8}}
    reason: The size is about the largest at which multipass NSEG is affordable. The next leaves that method out.
  - <<: *field
    name: field-many-rows
    methods: [nseg-single, nispp-single, nispp-multi, nseg-certified, nseg-batch, optimistic-batch, dp-sgda, recursive, recursive-printed]
    n: 2^16
    by_method: {}
    reason: ""
  - {<<: *field, name: field-privacy, n: 2^10, d: 256, replicates: 4, by_method: {nseg-multi: {replicates: 2}}, reason: ""}
  - {<<: *field, name: field-game, problem: matrix-game, by_method: {nseg-multi: {replicates: 4}}, reason: ""}
  - &later
    name: later-small-d
    kind: envelope
    methods: [nseg-certified, nseg-batch, optimistic-batch]
    problem: drift-rotation
    d: 8
    by_method:
      nseg-certified: {n: {from: 2^12, to: 2^32, factor: 4}, eta: 1e-10, replicates: 256}
      nseg-batch: &batches {n: {from: 2^12, to: 2^20, factor: 4}, eta: 1e-7, replicates: 16}
      optimistic-batch: *batches
  - <<: *later
    name: later-large-d
    d: 1024
    replicates: 4
    by_method:
      nseg-certified: {n: {from: 2^12, to: 2^24, factor: 4}, eta: 1e-8}
      nseg-batch: &wide-batches {n: {from: 2^10, to: 2^14, factor: 4}, eta: 1e-7}
      optimistic-batch: *wide-batches

  # Table 1: the 12 exponents of the privacy term. On the centred game, with mirrored datasets, the
  # weak gap is the noise term alone. Windows and replicates come from the law, not from runs.
  - &noise
    name: noise-n
    problem: centred-game
    inner_solver: fixed-point
    gap: weak
    regime: privacy
    eta: 1e-9
    precision: 0.01
    by_method:
      nseg-single: {n: {from: 2^17, to: 2^21, factor: 4}, d: 32, epsilon: 2}
      nispp-single: {n: {from: 2^15, to: 2^21, factor: 8}, d: 16, epsilon: 8}
      nseg-multi: {n: [96, 192, 384, 768], d: 4, epsilon: 8, eta: 1e-5}
      nispp-multi: {n: {from: 2^10, to: 2^14, factor: 4}, d: 8, epsilon: 8, eta: 1e-6}
    reason: >-
      By the law, noise keeps the iterates inside the balls in most runs, and the slope is within 0.015 of its
      asymptote. Eta is below 1/n. Each mean has a standard error of about 1 %.
  - &noise-d
    <<: *noise
    name: noise-d
    by_method: &d-windows
      nseg-single: {n: 2^20, d: [32, 128, 512], epsilon: 2, precision: 0.005}
      nispp-single: {n: 2^22, d: [32, 80, 192], epsilon: 8}
      nseg-multi: {n: 768, d: [24, 64, 160], epsilon: 8, eta: 1e-5}
      nispp-multi: {n: 2^14, d: [32, 80, 192], epsilon: 8, eta: 1e-6}
    reason: >-
      As noise-n. The mean norm of a Gaussian in m dimensions is sqrt(m) (1 - 1/4m), which lifts the slope at small d,
      so d starts high. It ends where noise would reach the boundary.
  - &noise-epsilon
    <<: *noise
    name: noise-epsilon
    by_method: &epsilon-windows
      nseg-single: {n: 2^20, d: 32, epsilon: [0.25, 0.7, 2]}
      nispp-single: {n: 2^22, d: 8, epsilon: [1.5, 3.5, 8]}
      nseg-multi: {n: 768, d: 4, epsilon: [2, 4, 8], eta: 1e-5}
      nispp-multi: {n: 2^13, d: 4, epsilon: [1.6, 3.5, 8], eta: 1e-6}
    reason: As noise-n. Epsilon goes down from 8 until noise would reach the boundary.

  # Table 1: the three statistical exponents, which come from the start-up, with L = 1.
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
  - &sampling
    name: sampling
    method: nispp-multi
    problem: {name: centred-game, mirrored: false}
    inner_solver: fixed-point
    gap: strong
    regime: statistical
    n: {from: 2^12, to: 2^16, factor: 4}
    d: 2
    epsilon: 8
    replicates: 176
    datasets: 16
    reason: By the law, noise adds at most an eighth to the variance.
  - <<: *sampling
    name: sampling-without-noise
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

  # Wrong methods. The run without noise meets all 12 windows above, and the others the cheap ones.
  - &no-noise {<<: *noise, name: no-noise-n, kind: faults, faults: no-noise, precision: null, replicates: 2, reason: ""}
  - <<: *no-noise
    name: no-noise-d
    by_method:
      <<: *d-windows
      nseg-single: {n: 2^20, d: [32, 128, 512], epsilon: 2}
  - {<<: *no-noise, name: no-noise-epsilon, by_method: *epsilon-windows}
  - &faults
    <<: *noise
    name: faults-n
    kind: faults
    methods: [nseg-single, nispp-single]
    faults: [none, half-noise, shared-noise, forward-step, last-iterate, reused-batch, squared-batch, descent-ascent]
    precision: 0.025
    by_method:
      nseg-single: {n: {from: 2^17, to: 2^21, factor: 4}, d: 32, epsilon: 2}
      nispp-single: {n: {from: 2^15, to: 2^21, factor: 8}, d: 16, epsilon: 8}
    reason: ""
  - <<: *faults
    name: faults-epsilon
    methods: [nseg-single]
    by_method: {nseg-single: {n: 2^20, d: 32, epsilon: [0.25, 0.7, 2]}}
  - name: faults-start-up
    kind: faults
    faults: [none, uphill, long-steps]
    problem: {name: centred-game, offset: 0.4}
    inner_solver: fixed-point
    noise: zero
    d: 2
    epsilon: 8
    replicates: 64
    by_method:
      nseg-single: {n: 2^14}
      nseg-multi: {n: 247}
      nispp-single: {n: 66^3}
      nispp-multi: {n: 1668}
    reason: A step's length and direction show in the start-up term, which stands alone without noise.
  - name: faults-boundary
    kind: faults
    methods: [nseg-single, nispp-single, nispp-multi]
    faults: [none, uphill, no-projection]
    problem: {name: drift-rotation, drift: 0.75, rotation: 0.25}
    inner_solver: fixed-point
    d: 2
    replicates: 4
    datasets: 1
    by_method:
      nseg-single: {n: 2^18}
      nispp-single: {n: 2^21}
      nispp-multi: {n: 2^14}
    reason: The solution is on the boundary, and the sizes bring the explicit bound well below the gap at the start.
  - name: faults-long-steps
    kind: faults
    method: nseg-single
    faults: [none, descent-ascent]
    problem: {name: centred-game, offset: 0.4}
    noise: zero
    step_factor: 8
    n: [2^12, 2^14]
    d: 2
    replicates: 256
    reason: The extrapolation matters once gamma^2 L^2 T is about 1; the policy's is 0.02. Noise would then reach the boundary.

  # Corollary 5.1's sigma as printed, and NISPP without privacy (Remark 5.2).
  - &printed
    name: printed-n
    method: nispp-single
    inner_solver: fixed-point
    noise: printed
    n: {from: 2^24, to: 2^30, factor: 8}
    d: 2
    epsilon: 4
    regime: statistical
    reason: As printed, the noise term is of order P^2 / n^(1/3), which must be well below 1. It reaches the boundary on the game, so this is on constant.
  - {<<: *printed, name: printed-d, n: 2^27, d: [4, 8, 16], epsilon: 8, regime: privacy}
  - {<<: *printed, name: printed-epsilon, n: 2^27, epsilon: [2, 3, 4], regime: privacy}
  - name: non-private
    method: nispp-single
    inner_solver: fixed-point
    noise: non-private
    n: {from: 2^10, to: 2^20, factor: 4}
    d: 8
    regime: statistical
    reason: Without noise there is one term, and the gap is far below its start from n = 2^10.

  # What a run costs.
  - name: cost
    kind: cost
    problem: bilinear
    d: 4
    epsilon: 4
    replicates: 4
    by_method:
      nseg-single: {n: {from: 2^8, to: 2^20, factor: 8}}
      nseg-multi: {n: {from: 2^5, to: 2^11, factor: 4}}
      nispp-single: {n: {from: 2^9, to: 2^24, factor: 8}}
      nispp-multi: {n: {from: 2^6, to: 2^14, factor: 4}}

  # Stability (Theorems 4.3 and 6.2) and generalisation (Propositions 2.1 and 2.2).
  - &stability
    name: stability-constant
    kind: stability
    problem: {name: constant, signal: 0}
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
  - {<<: *stability, name: stability-saddle, problem: {name: constant-saddle, signal: 0}}
  - &stability-bilinear {<<: *stability, name: stability-bilinear, problem: bilinear, datasets: 4}
  - &stability-affine {<<: *stability-bilinear, name: stability-affine, problem: {name: affine, strong_monotonicity: 0}}
  - {<<: *stability, name: full-batch-constant, methods: [nseg-multi], full_batch: true, by_method: {}}
  - {<<: *stability-affine, name: full-batch-affine, methods: [nseg-multi], full_batch: true, by_method: {}}

  # The deterministic inequalities, and the statements that need mending.
  - {name: certificates, kind: certificates}
  - {name: counterexamples, kind: counterexamples}
  - {name: lemmas, kind: lemmas, instances: 256, generations: 30}

  # Privacy.
  - &accounting
    name: accounting
    kind: accounting
    methods: [nseg-single, nseg-multi, nispp-single, nispp-multi, noisy-mean]
    n: 1024
    d: 1
    epsilon: [0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 4, 6, 8, 10]
  - {<<: *accounting, name: accounting-moments, methods: [nseg-multi, nispp-multi], noise: moments}
  - {<<: *accounting, name: accounting-repaired, methods: [nseg-multi], noise: repaired}
  - {<<: *accounting, name: accounting-repaired-n, methods: [nseg-multi], noise: repaired, n: {from: 2, to: 2^16, factor: 8}, epsilon: 1, eta: 1e-7}
  # An audit has d = 8 unless it takes so many runs that it can afford only one dimension.
  - {name: audit-nseg-multi, kind: audit, method: nseg-multi, n: 8, d: 1, epsilon: 4, runs: 3000000}
  - {name: audit, kind: audit, methods: [nseg-single, nispp-single, nispp-multi], n: 8, epsilon: 4, runs: 300000}
  - {name: audit-later, kind: audit, methods: [nseg-certified, nseg-batch, optimistic-batch, dp-sgda, recursive, recursive-printed], noise: calibrated, n: 8, epsilon: 4, runs: 20000}
  - &wrong-noise
    name: audit-faults-nseg
    kind: audit
    methods: [nseg-single, nseg-multi]
    n: 8
    d: 1
    epsilon: 2
    runs: 0
    faults: [none, no-noise, half-noise, quarter-noise]
    fault_runs: 300000
  - {<<: *wrong-noise, name: audit-faults-nispp, methods: [nispp-single, nispp-multi], epsilon: 6, fault_runs: 100000}
  - &wrong-covariance {<<: *wrong-noise, name: audit-covariance-nseg, d: 16, faults: [none, shared-noise, silent-coordinate, silent-release, divided-noise], fault_runs: 20000}
  - {<<: *wrong-covariance, name: audit-covariance-nispp, methods: [nispp-single, nispp-multi], epsilon: 6, faults: [none, shared-noise, silent-coordinate, divided-noise]}
  - {<<: *wrong-noise, name: audit-faults-loops, methods: [nseg-single], n: 32, faults: [last-iterate, reused-batch, squared-batch, descent-ascent], fault_runs: 30000}
  - {<<: *wrong-noise, name: audit-faults-step, methods: [nispp-single], faults: [forward-step], fault_runs: 30000}

  # Our practical learner beside the paper's methods. The multipass ones are slow, so they get small tables.
  # benchmarks/scoring.py reads the keys of `shares`. cps91 is left out, as it has no share.
  - &shares {name: shares, kind: learners, epsilon: [0.25, 1], replicates: 20}
  - {<<: *shares, name: shares-set-aside, surveys: [census2000, alcohol, catholic, injury, loanapp, card, wagepan, gpa2]}
  - {<<: *shares, name: shares-single, methods: [nseg-single, nispp-single], replicates: 10}
  - {name: shares-nispp, kind: learners, method: nispp-multi, surveys: [twoyear, fertil2], epsilon: [0.25, 1], replicates: 3}
  - {name: shares-nseg, kind: learners, method: nseg-multi, surveys: fertil2, epsilon: [0.25, 1], replicates: 3}
