# Give the partition and account with: --default-resources slurm_partition=NAME slurm_account=NAME
executor: slurm
jobs: 200
local-cores: 2          # for the light rules, which run on the login node
latency-wait: 60
slurm-init-seconds-before-status-checks: 20
scheduler: greedy
retries: 3
rerun-incomplete: true
rerun-triggers: mtime
nolock: true
show-failed-logs: true
