"""Each record's capacity as the pushover's equivalent oscillator predicts it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fragilis.models.realizations import NOMINAL
from fragilis.motions.intensity import motion_spectrum
from fragilis.procedures.adaptive.oscillator import RULES, STEPS_IN_A_PERIOD, Backbone, peak_displacements
from fragilis.procedures.design import DesignInput, Motion
from fragilis.procedures.pushover import collapse_position, limit_position, value_at
from fragilis.procedures.runs import Criteria
from fragilis.solver.excitation import resampled, trimmed
from fragilis.units import Array, G

LEVEL_RATIO = 1.08
STRONGEST = 5.0
"""The elastic displacement at the highest level, over the largest displacement capacity."""
BLIND_GUESS = 0.5
"""Sa(T1) in g, where the searches start if the model has no pushover."""
SECOND_MODE = 0.15
"""A first guess of the power of Sa(T2)/Sa(T1) by which a capacity falls. The fit finds its own."""
_RECORDS_AT_ONCE = 64


def predicted_capacities(inputs: DesignInput) -> Array:
    """By limit state, record and kind, in the study's intensity measure.

    There is a kind for each of `RULES`, and one more that lowers their mean for records that stir the second mode.
    """
    motions = [inputs.motions[name] for name in inputs.sets["records"]]
    by_rule = _by_rule(motions, inputs)
    assert inputs.layout
    if len(inputs.layout["periods"]) < 2:
        return by_rule
    spectra = (
        motion_spectrum(list(map(inputs.library.record, m.records)), inputs.layout["periods"][1:2]) for m in motions
    )
    second = np.log([sa[0] / motion.measures["sa"] for sa, motion in zip(spectra, motions)])
    return np.dstack([by_rule, np.exp(np.log(by_rule).mean(axis=2) - SECOND_MODE * (second - second.mean()))])


def _by_rule(motions: Sequence[Motion], inputs: DesignInput) -> Array:
    assert inputs.criteria
    per_sa = np.array([[motion.im / motion.measures["sa"]] for motion in motions])
    if inputs.pushover is None:
        return np.full((len(inputs.criteria.states), 1, len(RULES)), BLIND_GUESS) * per_sa
    backbone, capacities = _oscillator(inputs.pushover, inputs.criteria)
    lowest, highest = 0.7 * min(backbone.yielding, *capacities), STRONGEST * max(capacities)
    levels = np.geomspace(lowest, highest, math.ceil(math.log(highest / lowest, LEVEL_RATIO)) + 1)
    peaks = np.concatenate(
        [
            _peaks(motions[start : start + _RECORDS_AT_ONCE], inputs, backbone, levels, 1.05 * max(capacities))
            for start in range(0, len(motions), _RECORDS_AT_ONCE)
        ]
    )
    reached = [
        [[_first_crossing(levels, curve, at) for curve in of_record] for of_record in peaks] for at in capacities
    ]
    return np.array(reached) * (2 * math.pi / inputs.period) ** 2 / G * per_sa


def _oscillator(curve: dict[str, Any], criteria: Criteria) -> tuple[Backbone, list[float]]:
    """The backbone, and the displacement at each limit state: the end of the curve, if it does not get there."""
    masses, shape = np.array(curve["masses"]), np.array(curve["shape"]) / curve["shape"][-1]
    displacement = np.maximum.accumulate(curve["roof_displacement"]) * (masses @ shape**2) / (masses @ shape)
    shear, first = np.array(curve["base_shear"]), int(np.argmax(displacement > 0))
    collapse = np.fmin(collapse_position(curve, criteria.collapse.ssdi), len(shear) - 1)
    positions = [
        max(np.fmin(limit_position(curve, state, criteria.capacities.get(NOMINAL)), collapse), first)
        for state in criteria.states.values()
    ]
    backbone = Backbone(displacement, shear * displacement[first] / shear[first])
    return backbone, [value_at(displacement, position) for position in positions]


def _peaks(motions: Sequence[Motion], inputs: DesignInput, backbone: Backbone, levels: Array, limit: float) -> Array:
    """By record, rule and elastic displacement at T1: the largest peak over the directions that are shaken."""
    assert inputs.layout
    elastic = np.array([[motion.measures["sa"]] for motion in motions]) * G * (inputs.period / (2 * math.pi)) ** 2
    scales, found = levels / elastic, []
    for direction, period in enumerate(inputs.layout["first_periods"]):
        step = period / STEPS_IN_A_PERIOD
        records = (inputs.library.record(motion.records[direction]) for motion in motions)
        rows = [trimmed([resampled(record, step)], step, period)[0] for record in records]
        ground = np.array([np.pad(row, (0, max(map(len, rows)) - len(row))) for row in rows])
        ground *= G * (period / (2 * math.pi)) ** 2
        springs = (rule(backbone, scales.shape) for rule in RULES.values())
        found.append([peak_displacements(s, ground, scales, inputs.layout["damping"], limit) for s in springs])
    return np.max(found, axis=0).swapaxes(0, 1)


def _first_crossing(levels: Array, peaks: Array, capacity: float) -> float:
    if peaks.max() < capacity:
        return float(levels[-1])
    above = int(np.argmax(peaks >= capacity))
    pair = slice(above, above + 2)
    return float(np.interp(capacity, np.append(0, peaks)[pair], np.append(0, levels)[pair]))
