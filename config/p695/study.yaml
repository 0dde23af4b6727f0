# FEMA P695: one performance group of three made-up archetypes, designed for SDC Dmax with R = 6.
name: p695

models:
  two-storey:
    type: sdof            # any model will do: a stick, a concrete frame or your own script
    period: 0.55          # T1, s
    yield_sa: 0.50        # g
    height: 5.5           # the effective height, m
    hardening: 0.03
    softening: {ductility: 6, slope: 0.1, residual: 0.1}
    p_delta: true
  four-storey: {base: two-storey, period: 0.9, yield_sa: 0.30, height: 10.5}
  six-storey: {base: two-storey, period: 1.3, yield_sa: 0.20, height: 15.5}

limit_states:
  collapse: {collapse: true}

solver: {speed: fast}

procedures:
  p695: {}                # the 44 far-field records, normalised and scaled as a whole

acceptance:               # change any of this, and no analysis runs again
  sdc: Dmax
  design_requirements: B
  test_data: B
  modelling: C
  archetypes:             # the code period Cu·Ta (s), and the design base shear over the weight
    two-storey: {period: 0.5, design_shear: 0.167, group: frames}
    four-storey: {period: 0.8, design_shear: 0.125, group: frames}
    six-storey: {period: 1.15, design_shear: 0.087, group: frames}
