"""What the steps share: the files that they leave for each other in `work/`, the lock, progress and MPI ranks."""
