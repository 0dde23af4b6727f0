# One bay and three storeys with the members of the Van Nuys transverse frame: cheap enough for a fine exact IDA.
# The joint loads stand for the storeys above, which keeps the period and the columns' axial loads near the frame's.
type: rc-frame
preset: miano
storeys: [4.11, 2.65, 2.65]
bays: [6.12]
damping: 0.05

columns:
  - {depth: 508, width: 356, fc: 27.6, fy: 496, bar: 22.2, tie: 6.35, spacing: 310}
  - {cover: 51, fyt: 345, legs: 2, layers: [2, 2, 2]}
  - {storeys: 1, fc: 34.5, residual: 0.05, bar: 28.7, tie: 9.5, layers: [2, 2, 2, 2]}

beams:
  - {depth: 572, width: 406, fc: 20.7, fy: 345, top: [3, 28.7], bottom: [2, 19.1]}
  - {storeys: 1, depth: 762, fc: 27.6, residual: 0.05}
  - {cover: 60, slab_width: 900, slab_thickness: 216, load: 20.85}

joint_loads:
  - {load: 180}
