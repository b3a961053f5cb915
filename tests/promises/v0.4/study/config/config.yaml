version: 1
name: old
seed: 3
plugins: [examples/sgda.py, examples/location.py, examples/forward_reflected.py]
experiments:
  - name: rates
    replicates: 3
    cases:
      - {name: rate, methods: [nseg-single, nispp-multi], n: [32, 64, 128], d: 2, regime: privacy}
      - {name: own, kind: comparison, methods: [sgda, forward-reflected], problem: location, n: 32, d: 2, datasets: 2, by_method: {sgda: {step_factor: [1, 4]}}}
      - {name: parting, kind: parting, method: nispp-multi, n: [64, 256], d: 2, epsilon: 8}
      - {name: wide, kind: sweep, method: nseg-single, n: [64, 256, 1024], d: 2}
      - {name: faults, kind: faults, method: nseg-single, faults: [none, half-noise], n: 1024, d: 4}
  - name: hard
    kind: worst-case
    replicates: 4
    cases:
      - {name: class, problem: drift-rotation, method: nseg-single, n: [256, 1024], d: 2}
      - {name: cube, problem: cube, start: far, method: nseg-single, n: [1024, 2048, 4096], d: [1, 2, 4], P: [10, 20], regime: privacy}
      - {name: signals, method: noisy-mean, n: [64, 256], d: 4, signals: [0.03, 0.3]}
      - {name: floor, kind: floor, method: nseg-single, n: [16, 64], d: 4}
