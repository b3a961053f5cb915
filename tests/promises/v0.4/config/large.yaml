# Table 1 to within 2 %, for a cluster. All but max_job_minutes is the output of
#   dpsaddle design --method all --minutes 480 --cores 100 --band 0.02 --name large --seed 2104
# This should take 5.7 h on 100 cores, once the loops are compiled.
# P = sqrt(d ln(1/eta)) / epsilon.
version: 1
title: The exponents of nseg-single, nseg-multi, nispp-single, nispp-multi
name: large
seed: 2104
band: 0.02
job_seconds: 1800
max_minutes: 22182
max_job_minutes: 1440  # a day
experiments:
  - name: exponents
    kind: worst-case
    problem: cube
    start: far
    inner_solver: fixed-point
    cases:
      - name: nseg-single-privacy
        method: nseg-single
        regime: privacy
        n: [2^23, 2^25, 2^27]
        d: [4, 32, 256]
        P: [{times: 320, power: 0}, {times: 9.9e-05, power: 1}]
        eta: 1e-09
        precision: 0.002
        reason: Over these sizes the predicted slope is -0.499 in n, 0.249 in d, -0.498 in epsilon.
      - name: nseg-multi-statistical
        method: nseg-multi
        regime: statistical
        n: [11585, 46341, 185364]
        d: 1
        epsilon: 1.0
        eta: 1e-06
        precision: 0.001
        reason: Over these sizes the predicted slope is -0.503 in n.
      - name: nseg-multi-privacy
        method: nseg-multi
        regime: privacy
        n: [2^14, 2^15, 2^16]
        d: [4, 32, 256]
        P: [{times: 1, power: 1/2}, {times: 0.013, power: 1}]
        eta: 1e-05
        precision: 0.001
        reason: Over these sizes the predicted slope is -0.993 in n, 0.497 in d, -0.993 in epsilon.
      - name: nispp-single-statistical
        method: nispp-single
        regime: statistical
        n: [2^20, 2^24, 2^28]
        d: 1
        epsilon: 1.0
        eta: 1e-09
        precision: 0.003
        reason: Over these sizes the predicted slope is -0.333 in n.
      - name: nispp-single-privacy
        method: nispp-single
        regime: privacy
        n: [2^31, 2^33, 2^35]
        d: [4, 16, 64]
        P: [{times: 6, power: 1/3}, {times: 0.011, power: 2/3}]
        eta: 1e-11
        precision: 0.003
        reason: Over these sizes the predicted slope is -0.663 in n, 0.499 in d, -0.998 in epsilon.
      - name: nispp-multi-statistical
        method: nispp-multi
        regime: statistical
        n: [2^12, 2^16, 2^20]
        d: 1
        epsilon: 1.0
        eta: 1e-07
        precision: 0.005
        reason: Over these sizes the predicted slope is -0.500 in n.
      - name: nispp-multi-privacy
        method: nispp-multi
        regime: privacy
        n: [2^19, 2^20, 2^21]
        d: [4, 16, 64]
        P: [{times: 3, power: 1/2}, {times: 0.0055, power: 1}]
        eta: 1e-07
        precision: 0.001
        reason: Over these sizes the predicted slope is -0.994 in n, 0.502 in d, -1.004 in epsilon.
