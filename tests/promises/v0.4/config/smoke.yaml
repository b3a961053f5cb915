# Every rule and every kind of experiment, at sizes far too small to say anything about the paper.
version: 1
name: smoke
seed: 1
toy: true  # so it says; remove this once the sizes are real
plugins: [examples/sgda.py]

# The cases of one entry share their jobs.
experiments:
  - name: methods
    cases:
      - {name: rates, methods: [nseg-single, nseg-multi, nispp-single, nispp-multi, sgda], n: [64, 128, 256], d: 4, epsilon: 1, regime: privacy, replicates: 4}
      - {name: law, problem: centred-game, method: nseg-single, gap: weak, n: [256, 1024, 4096], d: 4, regime: privacy, precision: 0.1}
      - {name: parting, kind: parting, method: nispp-multi, n: [64, 256], d: 2, epsilon: 8}
      - {name: faults, kind: faults, method: nseg-single, faults: [none, half-noise], n: 1024, d: 4}
      - {name: control, method: nispp-single, noise: printed, n: [2^9, 2^12, 2^15], d: 2, regime: statistical, replicates: 4}
      - {name: game, kind: comparison, problem: matrix-game, n: [32, 64, 128], d: 4, replicates: 3, datasets: 4}
      - {name: wide, kind: sweep, method: nseg-single, n: {from: 8, to: 2^18, factor: 8}, d: 4, replicates: 4}
      - {name: drivers, kind: drivers, method: nispp-multi, problem: bilinear, n: [32, 128], d: 4, replicates: 3}
      - {name: calibration, kind: calibration, method: nispp-single, n: 512, d: 4, epsilon: [0.5, 2], replicates: 4}
      - {name: cost, kind: cost, problem: bilinear, n: [32, 64, 128], d: 4, replicates: 2, datasets: 2}
      - {name: stability, kind: stability, methods: [nseg-multi, nispp-multi], problem: affine, n: [32, 64, 128], d: 3, epsilon: 2, regime: statistical, replicates: 4}
      - {name: survey, kind: holdout, methods: [nseg-single, nispp-single], problem: {name: worst-group, data: 401ksubs, holdout: 0.5}, noise: calibrated, epsilon: [1, 4], replicates: 2}
  - name: hard-instances
    cases:
      - {name: envelope, kind: worst-case, method: noisy-mean, n: [64, 256, 1024], d: 4, epsilon: 4, signals: [0.03, 0.1, 0.3], regime: statistical}
      - {name: worst, kind: worst-case, problem: drift-rotation, methods: [nseg-single, nispp-multi], n: [256, 1024, 4096], d: 2, epsilon: 4, replicates: 4}
      - {name: cube, kind: worst-case, problem: cube, start: far, methods: [nseg-single, nispp-multi], n: [1024, 2048, 4096], d: [1, 2, 4], P: [10, 20], regime: privacy, precision: 0.1}
      - {name: compare, kind: worst-case, problem: cube, start: far, n: [16, 64, 256], d: 2, replicates: 4}
      - {name: logarithm, kind: worst-case, problem: constant-repeated, methods: [noisy-mean, nseg-single], n: 64, d: 64, etas: [1e-4, 1e-8], replicates: 8}
      - {name: field, kind: worst-case, problem: drift-rotation, methods: [nseg-certified, nseg-batch, recursive], n: 1024, d: 2, replicates: 4}
      - {name: floor, kind: floor, problem: constant-saddle, n: [16, 64], d: 4}
      - {name: fingerprint, kind: fingerprint, methods: [noisy-mean, nseg-single], n: [8, 32], d: 8, epsilon: 0.5, replicates: 64}
      - {name: reduction, kind: reduction, method: nseg-single, n: [64, 256], d: 4}
  - name: noise
    cases:
      - {name: accounting, kind: accounting, n: 64, d: 1, epsilon: [0.1, 1, 10]}
      - {name: repaired, kind: accounting, method: nseg-multi, noise: repaired, n: 64, d: 1, epsilon: [0.1, 1]}
  - name: inequalities
    cases:
      - {name: reference, kind: reference, problems: [cube, affine], n: 16}
      - {name: lemmas, kind: lemmas, instances: 16, generations: 2}
      - {name: counterexamples, kind: counterexamples}
      - {name: certificates, kind: certificates, grid: centre}
  - {name: practice, kind: practice, n: [1e3, 1e6], d: 8, epsilon: [1, 4]}
  - {name: audit, kind: audit, method: nseg-multi, n: 8, runs: 5000, faults: shared-noise, fault_runs: 5000}
  - {name: shares, kind: learners, methods: [whitened-descent, nseg-single], surveys: fertil2, epsilon: [0.25, 1], replicates: 2}
