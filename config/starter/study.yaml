# A fragilis study. `fragilis check study.yaml` validates it, and `fragilis run study.yaml` runs it.
# Paths are relative to this file. Results go to results/<name>/ under the working directory.
name: starter

records: {source: fema-p695, groups: far-field}   # 22 built-in records. For your own:
# records: {files: "motions/*.AT2"}               # files, a folder, or a zip from PEER
# records: {table: records.csv}                   # a table with a `file` column

# intensity: sa                                   # 5%-damped Sa(T1) in g; or avg_sa, pga, pgv

models:
  oscillator:
    type: sdof          # or stick; script for your own OpenSees model; rc-frame, as in `--example concrete`
    period: 1.0         # s
    damping: 0.05
    yield_sa: 0.2       # g
    hardening: 0.03
    height: 5.0         # m; drift is displacement over height
    softening: {ductility: 4, slope: 0.1}
    p_delta: true

limit_states:           # drifts are ratios: 0.02 is 2%
  moderate: {drift: 0.015}
  severe: {drift: 0.025}

procedures:
  adaptive: {precision: 0.15}   # each median to ±15%, from as few analyses as that takes. This one is enough;
                                # the others are here to compare with
  cloud: {}             # each record once
  ida: {}               # each record scaled up to collapse
  msa: {levels: [0.2, 0.3, 0.4, 0.6, 0.8]}
  cloud_to_ida: {}      # IDA's answer from about three runs per record

hazard: {k0: 1.0e-4, k: 2.5}                      # the annual rate of exceeding im is k0 · im^-k
# hazard: {file: curve.csv}                       # two columns, an OpenQuake export or a USGS file
# A hazard is taken to be of the geometric mean of two components, as nearly all are, and the intensity follows it.
