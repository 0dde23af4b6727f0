"""The audit: a sample of a fast study's analyses, run again with the exact solver."""
