"""One module for each rule of the workflow: rule X runs `scripts/X.py`, which calls `X` in `steps/X.py`."""
