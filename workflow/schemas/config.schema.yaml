# Written by scripts/write_reference.py.
$schema: https://json-schema.org/draft/2020-12/schema
$defs:
  MethodKeys:
    additionalProperties: false
    description: These config keys, under `by_method`, override an experiment's settings for one method.
    properties:
      n: &id001
        anyOf:
        - description: a number, a list, or {from, to, factor}
          type: [number, string, array, object]
        - {type: 'null'}
        default: null
      d: *id001
      epsilon: *id001
      eta: &id002
        anyOf:
        - description: such as 0.5, 1e-5, 2^14 or 1/16
          type: [number, string]
        - {type: 'null'}
        default: null
      replicates: *id002
      precision: *id002
      noise: &id025
        anyOf:
        - enum: [paper, repaired, calibrated, printed, moments, zero, non-private]
          type: string
        - {type: 'null'}
        default: null
      tuning: &id026
        anyOf:
        - enum: [paper, bound]
          type: string
        - {type: 'null'}
        default: null
      inner_solver: &id027
        anyOf:
        - enum: [oe, fixed-point]
          type: string
        - {type: 'null'}
        default: null
      step_factor: *id001
      options: &id028
        anyOf:
        - description: a value or a grid for each option of a method
          type: [object]
        - {type: 'null'}
        default: null
    type: object
  accounting:
    additionalProperties: {type: 'null'}
    properties:
      name: &id006
        description: use up to 80 letters, digits, '.', '_' and '-', starting with a letter or digit
        type: [string, number]
      kind: &id007 {default: rate, type: string}
      methods: &id005
        default: [nseg-single, nseg-multi, nispp-single, nispp-multi]
        description: one or a list
        type: [string, array]
      problem: &id010
        default: {name: constant}
        description: a name, or a mapping of name and the problem's options
        type: [string, object]
      n: *id001
      d: *id001
      epsilon: &id003
        default: [1.0]
        description: a number, a list, or {from, to, factor}
        type: [number, string, array, object]
      eta: &id004
        default: 1.0e-05
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      noise: &id011
        default: paper
        enum: [paper, repaired, calibrated, printed, moments, zero, non-private]
        type: string
      tuning: &id012
        default: paper
        enum: [paper, bound]
        type: string
      inner_solver: &id013
        default: oe
        enum: [oe, fixed-point]
        type: string
      full_batch: &id014 {default: false, type: boolean}
      replicates: &id008
        default: 16
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      datasets: *id002
      precision: *id002
      gap: &id015
        anyOf:
        - enum: [strong, weak]
          type: string
        - {type: 'null'}
        default: null
      step_factor: *id003
      options: &id009
        default: {}
        description: a value or a grid for each option of a method
        type: [object]
      start: &id016
        default: centre
        enum: [centre, far]
        type: string
      reason: &id017 {default: '', type: string}
      by_method: &id018
        additionalProperties: {$ref: '#/$defs/MethodKeys'}
        default: {}
        type: object
      delta: *id004
      method: *id005
    required: [name]
    type: object
  audit:
    additionalProperties: {type: 'null'}
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      n: *id008
      d: &id020
        default: 8
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      epsilon:
        default: 4.0
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      eta: *id004
      noise:
        default: paper
        enum: [paper, repaired, calibrated]
        type: string
      runs:
        default: 100000
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      faults:
        anyOf:
        - description: one or a list
          type: [string, array]
        - {type: 'null'}
        default: null
      fault_runs:
        default: 20000
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      options: *id009
      delta: *id004
      method: *id005
    required: [name]
    type: object
  calibration:
    additionalProperties: {type: 'null'}
    description: This experiment compares gaps under the paper's noise and the least noise that is private.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  certificates:
    additionalProperties: {type: 'null'}
    description: This experiment bounds each inequality's tightest constant by an example and by a proof.
    properties:
      name: *id006
      kind: *id007
      grid:
        default: full
        enum: [full, centre]
        type: string
    required: [name]
    type: object
  comparison:
    additionalProperties: {type: 'null'}
    description: This experiment compares methods' mean gaps, each at the best of its listed settings.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      regime: &id019
        anyOf:
        - enum: [statistical, privacy]
          type: string
        - {type: 'null'}
        default: null
      delta: *id004
      method: *id005
    required: [name]
    type: object
  cost:
    additionalProperties: {type: 'null'}
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  counterexamples:
    additionalProperties: {type: 'null'}
    description: This experiment evaluates small exact examples that may refute claims of the paper.
    properties:
      name: *id006
      kind: *id007
    required: [name]
    type: object
  drivers:
    additionalProperties: {type: 'null'}
    description: This experiment repeats each run without noise, and then without sampling error too.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  faults:
    additionalProperties: {type: 'null'}
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: &id022
        default: {name: centred-game}
        description: a name, or a mapping of name and the problem's options
        type: [string, object]
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      regime: *id019
      faults:
        default: [none, no-noise, half-noise, quarter-noise, shared-noise, silent-coordinate, silent-release, divided-noise,
          uphill, no-projection, long-steps, forward-step, last-iterate, reused-batch, squared-batch, descent-ascent]
        description: one or a list
        type: [string, array]
      delta: *id004
      method: *id005
    required: [name]
    type: object
  fingerprint:
    additionalProperties: {type: 'null'}
    description: This experiment tests whether outputs correlate with their rows more than privacy allows.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  floor:
    additionalProperties: {type: 'null'}
    description: This experiment compares the mean gap on random problems with the Bayes lower bound.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  holdout:
    additionalProperties: {type: 'null'}
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  learners:
    additionalProperties: {type: 'null'}
    description: This experiment trains private classifiers on surveys, and scores them on held-out rows.
    properties:
      name: *id006
      kind: *id007
      methods: &id021
        default: [whitened-descent]
        description: one or a list
        type: [string, array]
      surveys:
        default: [401ksubs, labsup, twoyear, fertil2, happiness]
        description: one or a list
        type: [string, array]
      epsilon: *id003
      eta: *id004
      replicates: *id020
      delta: *id004
      method: *id021
    required: [name]
    type: object
  lemmas:
    additionalProperties: {type: 'null'}
    description: This experiment searches at random for a counterexample to each of the paper's lemmas.
    properties:
      name: *id006
      kind: *id007
      instances:
        default: 256
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      generations:
        default: 40
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
    required: [name]
    type: object
  parting:
    additionalProperties: {type: 'null'}
    description: This experiment compares measured strong and weak gaps with their exact expected values.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id022
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  practice:
    additionalProperties: {type: 'null'}
    properties:
      name: *id006
      kind: *id007
      n: &id023
        description: a number, a list, or {from, to, factor}
        type: [number, string, array, object]
      d: *id023
      epsilon: *id023
      eta: &id024
        default: 1.0e-09
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      offset:
        default: 0.25
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      budget:
        default: 10000000000.0
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      delta: *id024
    required: [name, n, d, epsilon]
    type: object
  rate:
    additionalProperties: {type: 'null'}
    description: This experiment fits the gap's exponent where the statistical or the privacy term leads.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      regime: *id019
      delta: *id004
      method: *id005
    required: [name]
    type: object
  reduction:
    additionalProperties: {type: 'null'}
    description: This experiment tests Lemma 7.1, which turns a bound on a weak gap into an empirical one.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  reference:
    additionalProperties: {type: 'null'}
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problems:
        default: [cube, drift-rotation, matrix-game, affine, worst-group]
        description: one or a list
        type: [string, array]
      n:
        default: 64
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      d:
        default: 6
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      epsilon:
        default: 1.0
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      replicates:
        default: 2
        description: such as 0.5, 1e-5, 2^14 or 1/16
        type: [number, string]
      method: *id005
    required: [name]
    type: object
  stability:
    additionalProperties: {type: 'null'}
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      regime: *id019
      delta: *id004
      method: *id005
    required: [name]
    type: object
  sweep:
    additionalProperties: {type: 'null'}
    description: This experiment gives the log-log slope of the mean gap between consecutive sizes.
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method: *id018
      delta: *id004
      method: *id005
    required: [name]
    type: object
  WorstCaseKeys:
    additionalProperties: false
    properties:
      n: *id001
      d: *id001
      epsilon: *id001
      eta: *id002
      replicates: *id002
      precision: *id002
      noise: *id025
      tuning: *id026
      inner_solver: *id027
      step_factor: *id001
      options: *id028
      signals: *id001
      P: &id029
        anyOf:
        - description: a grid, or {times, power} for times n^power, or a list of those
          type: [number, string, array, object]
        - {type: 'null'}
        default: null
    type: object
  worst-case:
    additionalProperties: {type: 'null'}
    description: 'This experiment reports a method''s largest mean gap over several instances of a problem.


      With the key `regime`, one regression gives the exponent in each of n, d and epsilon that

      varies. Without that key, each exponent is fitted over the sizes where its term should dominate.'
    properties:
      name: *id006
      kind: *id007
      methods: *id005
      problem: *id010
      n: *id001
      d: *id001
      epsilon: *id003
      eta: *id004
      noise: *id011
      tuning: *id012
      inner_solver: *id013
      full_batch: *id014
      replicates: *id008
      datasets: *id002
      precision: *id002
      gap: *id015
      step_factor: *id003
      options: *id009
      start: *id016
      reason: *id017
      by_method:
        additionalProperties: {$ref: '#/$defs/WorstCaseKeys'}
        default: {}
        type: object
      regime: *id019
      signals: *id001
      per_root_n: *id014
      P: *id029
      etas: *id001
      faults:
        default: [none]
        description: one or a list
        type: [string, array]
      figures:
        anyOf:
        - {type: string}
        - items: {}
          type: array
        - {type: 'null'}
        default: null
      delta: *id004
      method: *id005
    required: [name]
    type: object
additionalProperties: false
description: 'A study is one config: a named list of experiments, with their seed, limits and defaults.'
properties:
  version: {default: 1, description: of this format, type: integer}
  name:
    description: the folder under results/ and figures/
    type: [string, number]
  title:
    default: ''
    description: of the page
    type: [string, number]
  seed:
    default: 0
    description: of every run
    type: [number, string]
  epsilon:
    anyOf:
    - description: such as 0.5, 1e-5, 2^14 or 1/16
      type: [number, string]
    - {type: 'null'}
    default: null
    description: for every experiment
  eta: &id030
    anyOf:
    - description: such as 0.5, 1e-5, 2^14 or 1/16
      type: [number, string]
    - {type: 'null'}
    default: null
    description: for every experiment
  replicates:
    anyOf:
    - description: such as 0.5, 1e-5, 2^14 or 1/16
      type: [number, string]
    - {type: 'null'}
    default: null
    description: for every experiment
  plugins:
    anyOf:
    - {type: string}
    - items: {}
      type: array
    default: []
    description: Python files with your methods or problems
  max_minutes:
    default: 60.0
    description: a longer point is refused
    type: [number, string]
  max_memory_mb:
    default: 2000.0
    description: a larger point is refused
    type: [number, string]
  max_job_minutes:
    anyOf:
    - description: such as 0.5, 1e-5, 2^14 or 1/16
      type: [number, string]
    - {type: 'null'}
    default: null
    description: the most to ask of a cluster
  band:
    default: 0.2
    description: the share by which a slope may miss theory
    type: [number, string]
  job_seconds:
    default: 40.0
    description: the length of job to aim for
    type: [number, string]
  toy: {default: false, description: whether the sizes are too small to decide anything, type: boolean}
  labels:
    additionalProperties:
      description: text
      type: [string, number]
    default: {}
    description: for methods, in figures
    type: object
  figure_width:
    anyOf:
    - description: such as 8.5cm
      type: [number, string]
    - {type: 'null'}
    default: null
    description: in inches, or with cm, mm or pt
  plain_figures: {default: false, description: whether to leave out titles and footers, type: boolean}
  experiments:
    description: what is run
    items:
      type: object
      properties:
        kind:
          enum: [accounting, audit, calibration, certificates, comparison, cost, counterexamples, drivers, envelope, faults,
            fingerprint, floor, holdout, learners, lemmas, parting, practice, rate, reduction, reference, stability, sweep,
            worst-case]
      if:
        required: [cases]
      then:
        properties:
          cases:
            type: array
            items: {type: object}
      else:
        allOf:
        - if:
            properties:
              kind:
                enum: [accounting]
            required: [kind]
          then: {$ref: '#/$defs/accounting'}
        - if:
            properties:
              kind:
                enum: [audit]
            required: [kind]
          then: {$ref: '#/$defs/audit'}
        - if:
            properties:
              kind:
                enum: [calibration]
            required: [kind]
          then: {$ref: '#/$defs/calibration'}
        - if:
            properties:
              kind:
                enum: [certificates]
            required: [kind]
          then: {$ref: '#/$defs/certificates'}
        - if:
            properties:
              kind:
                enum: [comparison]
            required: [kind]
          then: {$ref: '#/$defs/comparison'}
        - if:
            properties:
              kind:
                enum: [cost]
            required: [kind]
          then: {$ref: '#/$defs/cost'}
        - if:
            properties:
              kind:
                enum: [counterexamples]
            required: [kind]
          then: {$ref: '#/$defs/counterexamples'}
        - if:
            properties:
              kind:
                enum: [drivers]
            required: [kind]
          then: {$ref: '#/$defs/drivers'}
        - if:
            properties:
              kind:
                enum: [faults]
            required: [kind]
          then: {$ref: '#/$defs/faults'}
        - if:
            properties:
              kind:
                enum: [fingerprint]
            required: [kind]
          then: {$ref: '#/$defs/fingerprint'}
        - if:
            properties:
              kind:
                enum: [floor]
            required: [kind]
          then: {$ref: '#/$defs/floor'}
        - if:
            properties:
              kind:
                enum: [holdout]
            required: [kind]
          then: {$ref: '#/$defs/holdout'}
        - if:
            properties:
              kind:
                enum: [learners]
            required: [kind]
          then: {$ref: '#/$defs/learners'}
        - if:
            properties:
              kind:
                enum: [lemmas]
            required: [kind]
          then: {$ref: '#/$defs/lemmas'}
        - if:
            properties:
              kind:
                enum: [parting]
            required: [kind]
          then: {$ref: '#/$defs/parting'}
        - if:
            properties:
              kind:
                enum: [practice]
            required: [kind]
          then: {$ref: '#/$defs/practice'}
        - if:
            properties:
              kind:
                enum: [rate]
            required: []
          then: {$ref: '#/$defs/rate'}
        - if:
            properties:
              kind:
                enum: [reduction]
            required: [kind]
          then: {$ref: '#/$defs/reduction'}
        - if:
            properties:
              kind:
                enum: [reference]
            required: [kind]
          then: {$ref: '#/$defs/reference'}
        - if:
            properties:
              kind:
                enum: [stability]
            required: [kind]
          then: {$ref: '#/$defs/stability'}
        - if:
            properties:
              kind:
                enum: [sweep]
            required: [kind]
          then: {$ref: '#/$defs/sweep'}
        - if:
            properties:
              kind:
                enum: [worst-case, envelope]
            required: [kind]
          then: {$ref: '#/$defs/worst-case'}
    minItems: 1
    type: array
  delta: *id030
required: [name, experiments]
type: object
