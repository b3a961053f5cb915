name: my-method
title: A noisy forward-reflected method
plugins: forward_reflected.py
labels: {forward-reflected: Forward-reflected (ours)}
experiments:
  - name: versus
    kind: comparison
    methods: [forward-reflected, nseg-single, nseg-multi, nispp-single, nispp-multi]
    problem: bilinear
    n: [64, 256, 1024]
    d: 4
    noise: calibrated
    gap: strong
    replicates: 8
    datasets: 1
    by_method: {forward-reflected: {options: {step: [1/4, 1/2, 1, 2, 4]}}}
  - {name: audit, kind: audit, method: forward-reflected, runs: 4000}
