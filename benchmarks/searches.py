"""How close the short searches come to a fine IDA on the demo's model, and in how many analyses."""

import xarray as xr
from measuring import run, variant

STATES = {"moderate": 0.01, "severe": 0.02}
PROCEDURES = {
    "fine": {"type": "ida", "levels": [round(0.15 * 1.07**i, 4) for i in range(34)]},
    "cloud_to_ida": {},
    "four-level": {"type": "cloud_to_ida", "variant": "four-level"},
    "lhs": {"realizations": 4},
}

for state, drift in STATES.items():
    run(
        variant("demo/study.yaml", "searches", limit_states={state: {"drift": drift}}, procedures=PROCEDURES, risk=None)
    )
    fits = xr.load_dataset("results/searches/fragility.nc").squeeze()
    for label in ("fine", "cloud_to_ida", "four-level"):
        fit = fits.sel(procedure=label)
        print(f"{state}, {label}: {fit['median']:.4f} g, β {fit['beta']:.4f}, {fit['n_analyses'] / 50:.2f} per record")
    realized = (xr.load_dataset("results/searches/analyses.nc")["realization"] != "nominal").sum()
    print(f"{state}, lhs: {realized / 200:.2f} analyses per curve")
