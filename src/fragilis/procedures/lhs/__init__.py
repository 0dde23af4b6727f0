"""IDA on every realization of the model (Miano 2017, 5.3.3)."""
