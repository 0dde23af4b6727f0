"""The IN2 curve of the equivalent oscillator, and where it meets each capacity."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragilis.findings import (
    Finding,
    note,
    unsupported,
)
from fragilis.fitting import n2
from fragilis.fitting.curve import Fragility, lognormal, no_curve, with_posterior
from fragilis.models.realizations import NOMINAL
from fragilis.procedures.in2.design import SPECTRAL_PERIODS
from fragilis.procedures.in2.settings import In2
from fragilis.procedures.pushover import collapse_position, equivalent_oscillator, limit_position, value_at
from fragilis.procedures.reduction import Reduction, ReductionInput
from fragilis.procedures.variables import IM, Variable, numbered_coordinate
from fragilis.units import Array

BETA_UNCERTAINTY = 0.25
"""The assumed dispersion of β itself."""
_POINTS = 100
_USE_HISTORIES = "Use `adaptive` or `ida` on a dynamic model."


@dataclass(frozen=True)
class Demand:
    """The median roof displacement (m) against Sa at the equivalent oscillator's period (g)."""

    system: n2.Equivalent
    shape: n2.Shape
    relation: str
    cov: float

    def mean(self, sa: Array) -> Array:
        reduction, period, curve = sa / self.system.yield_sa, self.system.period, self.system.curve
        if self.relation == "ec8":
            return curve.yielding * n2.ductility_ec8(reduction, period, self.shape)
        return curve.yielding * n2.ductility_infilled(reduction, period, self.shape, curve)

    def median(self, sa: Array) -> Array:
        """An elastic oscillator's displacement has no scatter, so up to yield the median is the mean."""
        lowered = np.maximum(self.mean(sa) * n2.mean_to_median(self.cov)[1], self.system.curve.yielding)
        return np.minimum(lowered, self.mean(sa))

    def sa_at(self, displacement: float) -> float:
        sa = self.system.yield_sa * np.geomspace(1e-3, 1e3, 6001)
        return float(np.interp(displacement, self.median(sa), sa))

    def power_law(self, capacity: float) -> tuple[float, float]:
        """a and b, fitted from yield to the capacity (eq. 2)."""
        if capacity <= self.system.curve.yielding:
            return self.system.curve.yielding / self.system.yield_sa, 1.0
        sa = np.linspace(self.system.yield_sa, self.sa_at(capacity), 50)
        return n2.fit_power_law(sa, self.mean(sa) * n2.mean_to_median(self.cov)[1])


def reduce(options: In2, inputs: ReductionInput) -> Reduction:
    curve, details, criteria = inputs.pushover, inputs.design.details, inputs.criteria
    if curve is None:
        return Reduction(
            dict.fromkeys(
                criteria.states, no_curve("no-pushover", "The model could not be pushed over.", _USE_HISTORIES)
            ),
            {},
            [],
        )
    roof, shape = np.maximum.accumulate(curve["roof_displacement"]), n2.Shape(**details["shape"])
    collapse = collapse_position(curve, criteria.collapse.ssdi)
    positions = {
        name: float(np.fmin(limit_position(curve, state, criteria.capacities.get(NOMINAL)), collapse))
        for name, state in criteria.states.items()
        if not state.given("residual_drift", "floor_acceleration")
        and ("drift" in curve or not state.given("drift", "corner_drift"))
    }
    # The idealization follows the curve as far as the worst limit state, and at least to the peak.
    peak = int(np.argmax(curve["base_shear"]))
    system = equivalent_oscillator(
        curve, infilled=options.relation == "infilled", end=_end([*positions.values()], peak, curve)
    )
    demand = Demand(system, shape, options.relation, options.cov or (0.7 if system.period < shape.tc else 0.4))
    spectrum = np.array(details["spectrum"]) if "spectrum" in details else shape(SPECTRAL_PERIODS)
    sa = (
        np.interp(math.log(system.period), np.log(SPECTRAL_PERIODS), spectrum)
        if "spectrum" in details
        else shape(system.period)
    )
    # Where the measure is Sa at the oscillator's own period, no spectrum comes between them.
    measure = inputs.study.intensity
    same = measure.type == "sa" and abs((measure.period or inputs.period) / system.period - 1) < 0.01
    to_im = 1.0 if same else details["im"] / float(sa)
    capacities = [value_at(roof, positions.get(name, math.nan)) for name in criteria.states]
    laws = [demand.power_law(capacity) if capacity > 0 else (math.nan, math.nan) for capacity in capacities]
    fits = {}
    for name, capacity, law in zip(criteria.states, capacities, laws):
        if name not in positions:
            fits[name] = no_curve(
                "not-static",
                "The pushover curve does not give the demand that this limit state bounds.",
                _USE_HISTORIES,
            )
        elif not capacity > 0:
            fits[name] = no_curve(
                "pushover-too-short",
                f"The pushover stopped at {curve['end']}, and does not cross this limit state.",
                _USE_HISTORIES,
            )
        else:
            flags = _range_flags(demand, value_at(curve["base_shear"], positions[name]), capacity)
            fits[name] = _fit(demand, capacity, law, to_im, options.beta_capacity).with_findings(flags)
            fits[name] = _with_assumed_band(fits[name], law[1], inputs, name)
    notes = [
        "IN2 rests on no sample, so its bands are assumed: they come from risk.beta_demand_uncertainty and "
        "risk.beta_capacity_uncertainty."
    ]
    if measure.damping != 0.05 or measure.type != "sa":
        notes.append("IN2 turns 5%-damped Sa into the study's measure by one ratio, without that ratio's scatter.")
    variables = _variables(demand, capacities, laws, to_im, spectrum)
    return Reduction(
        fits,
        variables,
        [],
        {name: law[1] for name, law in zip(criteria.states, laws)},
        findings=[note("assumed-band", text) for text in notes],
    )


def _end(positions: list[float], peak: int, curve: dict[str, Any]) -> int:
    return math.ceil(max([peak, *(p if p >= 0 else len(curve["base_shear"]) for p in positions)])) + 1


def _fit(demand: Demand, capacity: float, law: tuple[float, float], to_im: float, beta_capacity: float) -> Fragility:
    a, b = law
    beta_demand = n2.mean_to_median(demand.cov)[0] if capacity > demand.system.curve.yielding else 0.0
    middle = math.log(capacity / a) / b + math.log(to_im)
    return Fragility(tuple(lognormal(middle, math.hypot(beta_demand, beta_capacity) / b)))


def _with_assumed_band(fit: Fragility, slope: float, inputs: ReductionInput, name: str) -> Fragility:
    """The median is as uncertain as βDU and βCU say (Dolšek & Fajfar 2004, eq. 5)."""
    risk, normal = inputs.study.risk, inputs.rng(name).standard_normal((2, inputs.priors.samples))
    uncertainty = math.hypot(risk.beta_demand_uncertainty, risk.beta_capacity_uncertainty) / slope
    betas = fit.parameters[2] * np.exp(BETA_UNCERTAINTY * normal[1])
    return with_posterior(fit, lognormal(uncertainty * normal[0] - fit.parameters[0], betas))


def _range_flags(demand: Demand, shear: float, capacity: float) -> list[Finding]:
    curve, found = demand.system.curve, []
    if demand.relation == "ec8" and capacity > curve.yielding and shear < 0.75 * curve.force:
        found.append(f"the strength has fallen to {shear / curve.force:.0%}, and the relation allows for no loss")
    if demand.relation == "ec8" and demand.system.period > 4:
        found.append(f"the period is {demand.system.period:.2f} s, above 4 s")
    if demand.relation == "infilled" and not 0.25 <= curve.residual <= 0.75:
        found.append(f"the residual strength ratio is {curve.residual:.2f}, not between 0.25 and 0.75")
    if demand.relation == "infilled" and not 1.5 <= curve.softening <= 2.5:
        found.append(f"the ductility at softening is {curve.softening:.2f}, not between 1.5 and 2.5")
    return (
        [
            unsupported(
                "outside-relation",
                f"Outside the range of the {demand.relation} relation: {'; '.join(found)}.",
                _USE_HISTORIES,
            )
        ]
        if found
        else []
    )


def _variables(
    demand: Demand, capacities: list[float], laws: list[tuple[float, float]], to_im: float, spectrum: Array
) -> dict[str, Variable]:
    system, curve = demand.system, demand.system.curve
    sa = np.linspace(0, 1.2 * demand.sa_at(np.fmax.reduce([2 * curve.yielding, *capacities])), _POINTS)
    scalars = {
        "gamma": (system.gamma, "transformation factor Γ", "1"),
        "equivalent_mass": (system.mass, "m*", "t"),
        "equivalent_period": (system.period, "T*", "s"),
        "yield_sa": (system.yield_sa, "the equivalent oscillator's strength", "g"),
        "yield_shear": (curve.force, "of the idealized curve", "kN"),
        "yield_displacement": (curve.yielding, "of the roof, on the idealized curve", "m"),
        "softening_ductility": (curve.softening, "μs", "1"),
        "residual_ratio": (curve.residual, "ru", "1"),
        "tc": (demand.shape.tc, "the end of the spectrum's plateau", "s"),
        "td": (demand.shape.td, "the start of its constant-displacement range", "s"),
        "beta_demand": (n2.mean_to_median(demand.cov)[0], "βDR", "1"),
        "im_per_sa": (to_im, "the intensity measure over Sa(T*) in g", IM),
    }
    return {
        **{name: Variable("", *scalar) for name, scalar in scalars.items()},
        **numbered_coordinate("point", _POINTS, "position along curve_im"),
        **numbered_coordinate("ordinate", len(SPECTRAL_PERIODS), "position along spectral_period"),
        "curve_im": Variable("point", sa * to_im, "intensity", IM),
        "roof_mean": Variable("point", demand.mean(sa), "mean roof displacement", "m"),
        "roof_median": Variable("point", demand.median(sa), "median roof displacement", "m"),
        "roof_capacity": Variable("limit_state", capacities, "roof displacement at the limit state", "m"),
        "a": Variable("limit_state", [a for a, _ in laws], "of the median displacement a·Sa(T*)^b", "m"),
        "b": Variable("limit_state", [b for _, b in laws], "of the median displacement a·Sa(T*)^b"),
        "spectral_period": Variable("ordinate", SPECTRAL_PERIODS, "period", "s"),
        "spectrum": Variable("ordinate", spectrum, "Sa over PGA, of the records or the code"),
        "spectrum_shape": Variable("ordinate", demand.shape(SPECTRAL_PERIODS), "the same, idealized"),
    }
