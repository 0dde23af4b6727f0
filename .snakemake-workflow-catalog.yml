usage:
  mandatory-flags:
    desc: >-
      Install the Python package `fragilis`, of the same version as the workflow, beside Snakemake.
      The Snakefile imports it to plan the study.
    flags: --scheduler greedy --rerun-incomplete --rerun-triggers mtime
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
