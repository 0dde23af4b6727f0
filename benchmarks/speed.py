"""Core-seconds to a fragility: the whole command, by the fast solver, beside the usual script.

python benchmarks/speed.py [MODEL ...] [--sample N]
"""

import argparse
import json
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import xarray as xr
from measuring import FOLDER, run, solver_seconds
from speed_cases import CASES, TIMED, fresh_study_file, results_of

from fragilis.jobs.models import load_model
from fragilis.motions.library import Library
from fragilis.plan.plan import make_plan

LEVELS_TO_MEDIAN = 10
"""The baseline's levels are evenly spaced, and this many of them reach the median collapse capacity."""


def whole_command(model, state):
    measured = run(fresh_study_file(model, state))
    folder = results_of(model, state)
    fit, analyses = xr.load_dataset(folder / "fragility.nc").squeeze(), xr.load_dataset(folder / "analyses.nc")
    own = analyses["procedures"].str.contains("adaptive").values
    count, seconds = solver_seconds(folder.name)
    records = len(set(analyses["record"].values[own]))
    print(
        f"{model}, {state}: {measured.core_seconds:.0f} core-s, of which {seconds:.0f} in {count} analyses; "
        f"{own.sum() / records:.2f} a record on {records} records; median {fit['median']:.4f} g, β {fit['beta']:.3f}",
        flush=True,
    )
    return measured.core_seconds


def baseline_curve(structure, name, records, scale_step):
    """Kept, since it takes long and nothing in fragilis changes it."""
    import baseline

    path = FOLDER / f"baseline-{structure.key[:12]}-{name}-{scale_step:.6g}.json"
    if not path.exists():
        path.write_text(json.dumps(baseline.curve(structure, records, scale_step)))
    return json.loads(path.read_text())


def usual_script(model, sample):
    """Timed on a seeded sample of the records, and scaled by the steps that each record's curve should take."""
    from baseline import steps_of

    plan = make_plan(FOLDER / f"{results_of(model, 'collapse').name}.yaml")
    nominal, library = load_model(plan, model), Library.open(plan.folders.motions)
    collapse = xr.load_dataset(results_of(model, "collapse") / "adaptive.nc").squeeze()
    capacities = collapse["capacity"].fillna(collapse["predicted"]).to_series().sort_index()
    spacing = float(f"{collapse['median'].item() / LEVELS_TO_MEDIAN:.1e}")
    records = {name: [library.record(own) for own in nominal.motions[name].records] for name in capacities.index}
    work = capacities / spacing * [steps_of(records[name]) for name in capacities.index]
    timed = np.random.default_rng(0).permutation(capacities.index)[:sample]
    with ProcessPoolExecutor(mp_context=get_context("spawn"), max_tasks_per_child=1) as pool:
        running = [
            pool.submit(baseline_curve, nominal.structure, name, records[name], spacing / nominal.motions[name].im)
            for name in timed
        ]
        statuses, seconds = zip(*(curve.result() for curve in running))
    total = sum(seconds) * work.sum() / work[timed].sum()
    print(
        f"{model}, the usual script at levels {spacing:g} g apart: {sum(seconds):.0f} core-s on {', '.join(timed)}, "
        f"{dict(Counter(status for curve in statuses for status in curve))}; {total:.0f} on all {len(work)}",
        flush=True,
    )
    return total


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=TIMED)
    parser.add_argument("--sample", type=int, default=4, help="the records on which the baseline is timed")
    arguments = parser.parse_args()
    for model in arguments.models:
        ours = {state: whole_command(model, state) for state in CASES[model].limit_states}
        usual = usual_script(model, arguments.sample)
        for state, seconds in ours.items():
            print(f"{model}, {state}: {usual / seconds:.1f} times fewer core-seconds", flush=True)


if __name__ == "__main__":
    main()
