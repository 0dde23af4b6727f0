# Hazard-consistent MSA of a made-up building at a made-up site, and the losses that follow from it.
name: hazard-consistent

records: {source: fema-p695}
intensity: {type: sa, period: 1.0, component: geometric_mean}   # the hazard's own measure

models:
  frame:
    type: stick
    storeys: 3
    height: 3.5                          # m
    mass: [300, 300, 240]                # t
    stiffness: [62000, 52000, 36000]     # kN/m
    strength: [1050, 900, 600]           # kN
    hardening: 0.03
    softening: {ductility: 3, slope: 0.1, residual: 0.2}
    p_delta: true

limit_states:
  slight: {drift: 0.005}
  moderate: {drift: 0.01}
  extensive: {drift: 0.02}
  complete: {collapse: true}

procedures:
  selected:                 # a suite for each stripe, chosen from `records` to match its conditional spectrum
    type: msa
    levels: [0.06, 0.09, 0.13, 0.2, 0.3, 0.45, 0.65]
    conditional_spectrum: {disaggregation: disaggregation.csv, vs30: 400, gmm: BSSA14, size: 16}
  own:                      # suites and scale factors from a table, here with no regard to the site
    type: msa
    suites: {table: suites.csv, source: fema-p695}

hazard: {file: hazard.csv, component: geometric_mean}   # its other periods are what the suites are checked against

losses:                     # change any of this, and no analysis runs again
  ratios: {slight: 0.05, moderate: 0.2, extensive: 0.6, complete: 1.0}
  cov: 0.3
  value: 2400000
  demands: true             # each stripe's demands by storey, for FEMA P-58 in pelicun
