"""From a study to its stages, batches, stamps and folders. The Snakefile imports this, so it stays light."""
