"""IDA on the secant stiffness degradation index, with its safety margin (Montiel & Díaz de León)."""
