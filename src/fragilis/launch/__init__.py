"""Starting and watching a run: Snakemake, SLURM, the MPI launcher and the progress bar."""
