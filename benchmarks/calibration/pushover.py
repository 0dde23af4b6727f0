"""IN2 against the truth. It draws no sample, so each model and limit state is one trial."""

import tempfile
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

from population import COLLAPSE_DRIFT, MODELS, SOLVERS, curves, synthetic_record
from trials import HAZARD, STATE, carry_out, reduced, score, study_of
from truth import CASES, Population, median_of, rate_of

from fragilis.motions.intensity import peak_acceleration, spectrum
from fragilis.procedures.design import Motion
from fragilis.solver.analysis import Analyst
from fragilis.solver.client import Worker
from fragilis.solver.store import Store
from fragilis.solver.structure import prepare


def pushover_table() -> str:
    records = {str(seed): synthetic_record(seed) for seed in range(50)}
    lines = ["| in2 | flagged | median/true | rate/true | holds median | holds rate |"]
    with Worker(600) as worker, tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder))
        for name, limit in CASES:
            structure = prepare(MODELS[name], Path(folder), worker, store)
            period, motions = structure.layout["period"], {}
            for key, record in records.items():
                motions[key] = Motion([key], spectrum(record, [period])[0], {"pga": peak_acceleration(record)}, key, {})
            study = study_of(MODELS[name].model_dump(exclude_none=True), limit, {"type": "in2"}, 0)
            inputs = carry_out(study, "tried", {}, motions, period=period, library=SimpleNamespace(record=records.get))
            curve = Analyst(worker, store, SOLVERS["exact"], COLLAPSE_DRIFT).pushover(structure)
            curve |= {key: structure.layout[key] for key in ("masses", "shape")}
            found = reduced(replace(inputs, period=period, pushover=curve))
            fragility = Population(curves(name)).fragility(limit, first_crossing=True)
            fit, median = found.fits[STATE], median_of(fragility)
            scored = score(study, fit, found.slopes[STATE], median, rate_of(fragility, HAZARD))
            cells = [
                scored.flagged,
                f"{fit.median / median:.2f}",
                f"{scored.rate_ratio:.2f}",
                scored.holds_median,
                scored.holds_rate,
            ]
            lines.append(f"| {name} at {limit:g} | {' | '.join(map(str, cells))} |")
    return "\n".join(lines)
