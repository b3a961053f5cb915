version: 1
name: old
seed: 3
plugins: [examples/sgda.py, examples/location.py, examples/extragradient.py]
experiments:
  - {name: rate, methods: [nseg-single, nispp-multi, extragradient], n: [32, 64, 128], d: 2, regime: privacy, replicates: 3}
  - {name: own, kind: comparison, method: sgda, problem: location, noise: non-private, n: 32, d: 2, replicates: 2, datasets: 2}
  - {name: worst, kind: envelope, problem: drift-rotation, method: nseg-single, n: [256, 1024], d: 2, replicates: 4}
  - {name: certificates, kind: certificates, grid: centre}
