"""The regression with collapse cases, and advice on the records."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from fragilis.fitting.cloud import cloud_fragility
from fragilis.fitting.curve import Fragility, percentile_demand, probability
from fragilis.fitting.ida import PERCENTILES
from fragilis.fitting.posterior import Priors
from fragilis.procedures.cloud.settings import Cloud
from fragilis.procedures.design import Motion
from fragilis.procedures.reduction import DRIFT_LEVELS, Reduction, ReductionInput, drift_model
from fragilis.procedures.runs import Criteria, Run
from fragilis.procedures.variables import IM, Variable, coordinate, numbered_coordinate
from fragilis.study.limits import LimitState

NARROWEST_RANGE = 4.0
"""The least ratio of the strongest record's intensity to the weakest's that counts as a wide range."""
_POINTS = 60
_FITTED = {
    "ln_a": "intercept of ln DCR on ln IM",
    "b": "slope of ln DCR on ln IM",
    "sigma": "standard error of the regression",
    "alpha0": "intercept of the logit of collapse on ln IM",
    "alpha1": "slope of the logit of collapse on ln IM",
}


def reduce(options: Cloud, inputs: ReductionInput) -> Reduction:
    return reduce_cloud(inputs.runs("cloud"), inputs)


def fit_to_runs(
    runs: Sequence[Run], criteria: Criteria, state: LimitState, priors: Priors, rng: np.random.Generator
) -> Fragility:
    im, dcr = np.array(criteria.points(runs, state)).reshape(-1, 2).T
    return cloud_fragility(im, None if state.collapse else dcr, np.isinf(dcr), priors, rng)


def reduce_cloud(runs: list[Run], inputs: ReductionInput) -> Reduction:
    criteria, states = inputs.criteria, inputs.criteria.states
    fits = {name: fit_to_runs(runs, criteria, state, inputs.priors, inputs.rng(name)) for name, state in states.items()}
    im, dcr = np.array([run.im for run in runs]), criteria.table(runs)
    parameters = np.array([curve.parameters for curve in fits.values()])
    with np.errstate(divide="ignore", invalid="ignore"):
        residual = np.log(dcr) - parameters[:, :1] - parameters[:, 1:2] * np.log(im)
    curve_im = np.geomspace(im.min() / 1.5, im.max() * 1.5, _POINTS)
    percentiles = [[percentile_demand(row, curve_im, level / 100) for level in PERCENTILES] for row in parameters]
    variables = {
        **coordinate("record", (run.motion for run in runs), "ground motion"),
        **coordinate("percentile", PERCENTILES, "percentile", "%"),
        **numbered_coordinate("point", _POINTS, "position along curve_im"),
        "im": Variable("record", im, "intensity", IM),
        "collapsed": Variable("record", np.where(np.isnan(dcr[0]), np.nan, np.isinf(dcr[0])), "1 if it collapsed"),
        "dcr": Variable("limit_state record", dcr, "demand-to-capacity ratio; infinite on collapse"),
        "residual": Variable("limit_state record", np.where(np.isinf(residual), np.nan, residual), "of ln DCR"),
        "curve_im": Variable("point", curve_im, "intensity", IM),
        "dcr_percentile": Variable("limit_state percentile point", percentiles, "DCR given the intensity"),
        **{name: Variable("limit_state", column, text) for (name, text), column in zip(_FITTED.items(), parameters.T)},
        **_drift(runs, inputs),
    }
    slopes = {name: curve.parameters[1] for name, curve in fits.items()}
    motions = [inputs.motions[run.motion] for run in runs]
    return Reduction(fits, variables, runs, slopes, notes=advice(motions, im, dict(zip(states, dcr))))


def _drift(runs: list[Run], inputs: ReductionInput) -> dict[str, Variable]:
    unit = 0.1
    ln_a, b, sigma, *alphas = fit_to_runs(
        runs, inputs.criteria, LimitState(drift=unit), Priors(), inputs.rng("")
    ).parameters
    tried = [run.im for run in runs]
    im = np.geomspace(min(tried) / 50, max(tried) * 10, 300)
    curves = [(ln_a + math.log(unit / level), b, sigma, *alphas) for level in DRIFT_LEVELS]
    return drift_model(im, probability(curves, im), (unit * math.exp(ln_a), b, sigma))


def advice(motions: Sequence[Motion], im: np.ndarray, dcr: dict[str, np.ndarray]) -> list[str]:
    """Where the records fall short of the advice in Miano (2017), 3.2.3."""
    found = []
    if im.max() < NARROWEST_RANGE * im.min():
        found.append(f"the intensities span only {im.min():.3g} to {im.max():.3g}, where a wide range is advised")
    if few := [f"{share:.0%} exceed {name}" for name, row in dcr.items() if (share := (row >= 1).mean()) < 0.3]:
        found.append(f"{', '.join(few)}, where 30% is advised")
    events = Counter(motion.metadata["event"] for motion in motions if motion.metadata.get("event"))
    for event, count in events.most_common(1):
        if count > max(0.1 * len(motions), 1):
            found.append(f"{count / len(motions):.0%} are from one event, {event}, where 10% at most is advised")
    if twice := len(motions) - len({motion.recording for motion in motions}):
        found.append(f"{twice} recording(s) enter with both components, where one is advised")
    return [f"Of the cloud's records, {'; '.join(found)}."] if found else []
