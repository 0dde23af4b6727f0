# The north longitudinal frame of the Van Nuys hotel, after Miano (2017), sections 1.4 and 2.2.
# Lines marked ASSUMED are not in that source. Those marked WORKED BACK give the shear strengths of its Table 2.1: they
# are what the source seems to have used, and need not be the building's. Sections are in mm, strengths in MPa, and loads
# in kN and kN/m. The members are the source's fibre elements; for a real building, start from the `concrete` example.
type: rc-frame
preset: miano
storeys: [4.08, 2.69, 2.69, 2.69, 2.69, 2.69, 2.69]        # WORKED BACK
bays: [5.72, 5.72, 5.72, 5.72, 5.72, 5.72, 5.72, 5.72]     # ASSUMED
rigid_floors: true                                         # ASSUMED
damping: 0.05                                              # ASSUMED
params: {fc1: 34.5, fc2: 27.6, fc3: 20.7, fy1: 496, fy2: 345, spacing: 310}

columns:
  - {depth: 356, width: 508, fc: fc3, fy: fy1, bar: 22.2, tie: 6.35, spacing: spacing}
  - {layers: [3, 3]}                                                   # ASSUMED: three bars on each long face
  - {cover: 48, legs: 4, fyt: fy1}                                     # WORKED BACK
  - {storeys: 5-7, fyt: 414}                                           # WORKED BACK
  - {storeys: 1, fc: fc1, residual: 0.05, bar: 28.7, tie: 9.5}
  - {storeys: 2, fc: fc2, residual: 0.05}
  - {storeys: 1-3, lines: 2-8, bar: 28.7, tie: 9.5}
  # The numbers of bars are the source's; their arrangement along the long faces is ASSUMED.
  - {storeys: 1, lines: [1, 9], layers: [4, 4]}
  - {storeys: 1, lines: 2-8, layers: [4, 2, 4]}                      # WORKED BACK, from Vy
  - {storeys: 2-3, lines: [2, 8], layers: [4, 4]}

beams:
  - {depth: 572, width: 406, fc: fc3, fy: fy2, bottom: [2, 19.1]}
  - {storeys: 1, depth: 762, fc: fc2, residual: 0.05}
  - {storeys: 7, depth: 559}
  # The source gives the top bars as "from two No. 8 to three No. 9"; where each lies is ASSUMED.
  - {top: [3, 28.7]}
  - {storeys: 5-6, top: [3, 25.4]}
  - {storeys: 7, top: [2, 25.4]}
  - {cover: 60, slab_width: 900, slab_thickness: 216}                  # ASSUMED
  # ASSUMED, with the joint loads: the same column loads as in the transverse frame.
  - {load: 22.73}
  - {storeys: 7, load: 16.61}

joint_loads:
  - {storeys: 1-6, lines: [1, 9], load: 18.0}
  - {storeys: 7, lines: [1, 9], load: 12.5}

uncertainty:   # the posterior distributions of Tables 5.1, 5.2 and 5.4
  variables:
    fy1: {distribution: lognormal, median: 488, cov: 0.07}
    fy2: {distribution: lognormal, median: 339, cov: 0.07}
    fc1: {distribution: lognormal, median: 39.1, cov: 0.11}
    fc2: {distribution: lognormal, median: 31.5, cov: 0.11}
    fc3: {distribution: lognormal, median: 23.5, cov: 0.11}
    # ASSUMED: the bound, which keeps crushing beyond the strain at peak strength.
    ultimate_strain: {distribution: lognormal, median: 0.007, cov: 0.30, lower: 0.0025}
    hardening: {distribution: lognormal, median: 0.011, cov: 0.31}
    spacing: {distribution: lognormal, median: 355, cov: 0.18}
    shear_strength: {distribution: lognormal, cov: 0.15}
    shear_displacement: {distribution: lognormal, cov: 0.15}
    axial_failure: {distribution: lognormal, cov: 0.26}
