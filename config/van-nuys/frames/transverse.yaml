# The east transverse frame of the Van Nuys hotel, after Miano (2017), sections 1.4 and 2.2.
# Lines marked ASSUMED are not in that source. Sections are in mm, strengths in MPa, loads in kN and kN/m.
type: rc-frame
preset: miano
storeys: [4.11, 2.65, 2.65, 2.65, 2.65, 2.65, 2.65]   # ASSUMED
bays: [6.12, 6.35, 6.12]                              # ASSUMED
damping: 0.05                                         # ASSUMED
params: {fc1: 34.5, fc2: 27.6, fc3: 20.7, fy1: 496, fy2: 345, spacing: 310}

columns:
  - {depth: 508, width: 356, fc: fc3, fy: fy1, bar: 22.2, tie: 6.35, spacing: spacing}
  - {cover: 51, fyt: fy2, legs: 2, layers: [2, 2, 2]}                  # ASSUMED: three bars on each long face
  - {storeys: 1, fc: fc1, residual: 0.05, bar: 28.7, tie: 9.5}
  - {storeys: 2, fc: fc2, residual: 0.05}
  - {storeys: 1-4, lines: [2, 3], bar: 28.7, tie: 9.5}
  # The numbers of bars are the source's; their arrangement along the long faces is ASSUMED.
  - {storeys: 1, lines: [1, 4], layers: [2, 2, 2, 2]}
  - {storeys: 1, lines: [2, 3], layers: [2, 2, 2, 2, 2, 2]}
  - {storeys: 2-3, lines: [2, 3], layers: [2, 2, 2, 2]}

beams:
  - {depth: 572, width: 406, fc: fc3, fy: fy2, bottom: [2, 19.1]}
  - {storeys: 1, depth: 762, fc: fc2, residual: 0.05}
  - {storeys: 7, depth: 559}
  # The source gives the top bars as "from two No. 8 to three No. 9"; where each lies is ASSUMED.
  - {top: [3, 28.7]}
  - {storeys: 5-6, top: [3, 25.4]}
  - {storeys: 7, top: [2, 25.4]}
  - {cover: 60, slab_width: 900, slab_thickness: 216}                  # ASSUMED
  # ASSUMED, with the joint loads: 130 kN on a middle column and 83 kN on an end one (95 and 60 at the roof),
  # worked back from the shear strengths in the source's Table 2.2.
  - {load: 20.85}
  - {storeys: 7, load: 15.24}

joint_loads:
  - {storeys: 1-6, lines: [1, 4], load: 19.2}
  - {storeys: 7, lines: [1, 4], load: 13.4}
