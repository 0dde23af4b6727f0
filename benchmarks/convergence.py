"""How the exact solver's runs of the Van Nuys transverse frame end, and its wall time against its own time."""

import os
from collections import Counter

import xarray as xr
from measuring import run, solver_seconds, variant

PROCEDURES = {"cloud": {}, "msa": {"levels": [0.5]}}

whole = run(variant("van-nuys/transverse.yaml", "convergence", procedures=PROCEDURES, solver=None))
runs, fit = (xr.load_dataset(f"results/convergence/{name}.nc").squeeze() for name in ("analyses", "cloud"))
for label in PROCEDURES:
    asked = runs.isel(analysis=runs["procedures"] == label)
    outcomes, recovered = Counter(asked["status"].values.tolist()), int((asked["recovered_steps"] > 0).sum())
    print(f"{label}: {dict(outcomes)}; {recovered} runs had to cut a step")
print(f"cloud: {fit['median']:.3f} g, β {fit['beta']:.3f}")
ideal = solver_seconds("convergence")[1] / len(os.sched_getaffinity(0))
print(f"{whole.seconds:.0f} s, {whole.seconds / ideal:.2f} times the solver's if the store was empty")
