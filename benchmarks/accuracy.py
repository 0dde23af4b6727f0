"""How near the studies of speed.py come to a fine IDA by the exact solver, on the same records.

python benchmarks/accuracy.py [MODEL ...] [--cores N]
"""

import argparse
import math

import numpy as np
import xarray as xr
from measuring import run
from speed_cases import CASES, COMPARED, RECORDS, fresh_study_file, results_of, study_file

from fragilis.fitting.capacities import capacity_fragility
from fragilis.fitting.posterior import Priors

SPACING = 1.07
GROUPS = 5
START = 0.75
"""The first level of a group of records, over the least capacity that was found in it."""
HIGHEST = 10.0


def fine_levels(capacity):
    """On a lattice that keeps stored analyses in use."""
    powers = range(math.floor(math.log(START * capacity, SPACING)), math.ceil(math.log(HIGHEST, SPACING)))
    return [round(SPACING**power, 4) for power in powers]


def fine_capacities(model, options):
    """By limit state and record. Records are run in groups, so that the strong ones are spared the lowest levels."""
    own = xr.load_dataset(results_of(model, "limit") / "adaptive.nc").squeeze()
    rough, found = own["capacity"].fillna(own["predicted"]).to_series().sort_values(), []
    for names in np.array_split(rough.index.to_numpy(), GROUPS):
        levels = fine_levels(rough[names].min())
        keys = {
            "records": RECORDS | {"only": names.tolist()},
            "procedures": {"ida": {"levels": levels}},
            "solver": {"speed": "exact"},
        }
        run(study_file(f"fine-{model}", model, CASES[model].limit_states, **keys), *options)
        ida = xr.load_dataset(f"results/fine-{model}/ida.nc").squeeze("model")
        if ida["censored"].any() or ida["capacity"].min() <= levels[0]:
            raise SystemExit(f"{model}: the levels do not span the capacities of {', '.join(names)}")
        found.append(ida["capacity"])
    return xr.concat(found, "record")


def compare(model, state, capacities):
    fine = capacity_fragility(capacities.values, np.zeros(capacities.size, bool), Priors(), np.random.default_rng(0))
    ours, own = (xr.load_dataset(results_of(model, state) / f"{n}.nc").squeeze() for n in ("fragility", "adaptive"))
    errors = np.log(own["capacity"] / capacities).dropna("record")
    print(
        f"{model}, {state}: fine IDA {fine.median:.4f} g, β {fine.beta:.3f}; "
        f"median {ours['median'] / fine.median - 1:+.1%}, β {ours['beta'] - fine.beta:+.3f}; "
        f"{errors.size} capacities {errors.mean():+.1%} ± {errors.std():.1%}",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=COMPARED)
    parser.add_argument("--cores", default="all")
    arguments = parser.parse_args()
    options = "--cores", arguments.cores
    for model in arguments.models:
        for state in CASES[model].limit_states:
            if not (results_of(model, state) / "report.html").exists():
                run(fresh_study_file(model, state), *options)
        capacities = fine_capacities(model, options)
        for state in CASES[model].limit_states:
            compare(model, state, capacities.sel(limit_state=state))


if __name__ == "__main__":
    main()
