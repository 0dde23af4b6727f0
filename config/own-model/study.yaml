# Your own OpenSeesPy script as the model. frame.py is in kips and inches, and reads storeys.csv.
name: own-model

records: {source: fema-p695, groups: far-field}

models:
  frame:
    type: script
    file: frame.py
    units: {length: in, force: kip}
    floors: [0, 1, 2, 3]          # one node a level, from the base to the roof
    params: {strength: 1.0}       # passed to build(params); in a plain script they set variables
    uncertainty:
      variables:
        strength: {distribution: lognormal, cov: 0.15}
  strengthened: {base: frame, params: {strength: 1.4}}

limit_states:
  yield: {component: yield}       # the capacities that build() declares
  severe: {drift: 0.015}

procedures:
  cloud: {}
  cloud_to_ida: {}
  bayesian_cloud: {}
