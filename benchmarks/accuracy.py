"""How near the studies of speed.py come to a fine IDA by the exact solver, on the same records.

python benchmarks/accuracy.py MODEL ...
"""

import math
import sys

import numpy as np
import xarray as xr
from measuring import run
from speed_cases import CASES, fresh_study_file, results_of, study_file

SPACING = 1.07


def fine_levels(model):
    """From well under the weakest record's capacity, on a lattice that keeps stored analyses in use."""
    lowest, highest = (xr.load_dataset(results_of(model, state) / "adaptive.nc") for state in ("limit", "collapse"))
    first = math.floor(math.log(0.8 * min(lowest["capacity"].min(), lowest["predicted"].min()), SPACING))
    last = math.ceil(math.log(3 * highest["capacity"].max(), SPACING))
    return [round(SPACING**power, 4) for power in range(first, last + 1)]


def main(models):
    for model in models:
        states = CASES[model].limit_states
        for state in states:
            if not (results_of(model, state) / "report.html").exists():
                run(fresh_study_file(model, state))
        keys = {"procedures": {"ida": {"levels": fine_levels(model)}}, "solver": {"speed": "exact"}}
        run(study_file(f"fine-{model}", model, states, **keys))
        for state in states:
            fine = xr.load_dataset(f"results/fine-{model}/ida.nc").sel(limit_state=state).squeeze()
            ours, own = (
                xr.load_dataset(results_of(model, state) / f"{n}.nc").squeeze() for n in ("fragility", "adaptive")
            )
            errors = np.log(own["capacity"] / fine["capacity"]).dropna("record")
            print(
                f"{model}, {state}: fine IDA {fine['median']:.4f} g, β {fine['beta']:.3f}; "
                f"median {ours['median'] / fine['median'] - 1:+.1%}, β {ours['beta'] - fine['beta']:+.3f}; "
                f"{errors.size} capacities {errors.mean():+.1%} ± {errors.std():.1%}",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
