"""The records of each stripe."""

import math
from typing import Any

import numpy as np

from fragilis.errors import InputError
from fragilis.models.realizations import NOMINAL
from fragilis.motions.intensity import motion_spectrum
from fragilis.motions.selection import conditional_spectrum, select
from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.msa.settings import ConditionalSpectrum, Msa
from fragilis.procedures.runs import Criteria, Task, TaskResult
from fragilis.procedures.search import TaskRunner
from fragilis.units import Array

POOR_MATCH = 0.2
"""The error of a suite's mean ln Sa, or of its standard deviation, at any period, from which the pool is too thin."""
POOR_MATCH_THROUGHOUT = 0.1
"""The same for the root-mean-square error of the mean."""
_PERIOD_RATIOS = np.geomspace(0.2, 3.0, 20)


def _set_keys(options: Msa, label: str) -> list[str]:
    """For each stripe, the set that its records come from."""
    if options.suites:
        return [f"procedures.{label}.suites.{i}" for i in range(1, len(options.levels) + 1)]
    pooled = options.conditional_spectrum and options.conditional_spectrum.pool
    return [f"procedures.{label}.conditional_spectrum.pool" if pooled else "records"] * len(options.levels)


def phases(options: Msa, size: StudySize) -> list[Phase]:
    most = options.conditional_spectrum.size if options.conditional_spectrum else math.inf
    return [Phase("stripes", sum(int(min(size.sets[key], most)) for key in _set_keys(options, size.label)))]


def design(options: Msa, inputs: DesignInput) -> Design:
    suites = [inputs.sets[key] for key in _set_keys(options, inputs.label)]
    details: dict[str, Any] = {}
    if options.conditional_spectrum:
        suites, details = _matched(options.conditional_spectrum, options.levels, suites[0], inputs)
    tasks = [Task(NOMINAL, motion, level) for level, suite in zip(options.levels, suites) for motion in suite]
    return Design({"stripes": tasks}, details=details, notes=details.get("flags", []))


def _matched(
    spec: ConditionalSpectrum, levels: list[float], pool: list[str], inputs: DesignInput
) -> tuple[list[list[str]], dict[str, Any]]:
    period = inputs.intensity.period or inputs.period
    if inputs.intensity.damping != 0.05 or not 0.01 <= period <= 10:
        raise InputError("conditional_spectrum needs Sa at 5% damping, and at a period from 0.01 to 10 s")
    periods = np.unique(np.append(period * _PERIOD_RATIOS, period).clip(0.01, 10))
    motions = [inputs.motions[name] for name in pool]
    shapes = np.log([motion_spectrum([inputs.library.record(r) for r in m.records], periods) / m.im for m in motions])
    suites, details = [], {"periods": periods.tolist()}
    flags: list[str] = []
    for level, scenario in zip(levels, spec.scenarios * (len(levels) // len(spec.scenarios))):
        target = conditional_spectrum(scenario, spec.gmm, periods, period, level)
        usable = np.flatnonzero([level <= spec.max_scale * motion.im for motion in motions])
        chosen = usable[select(shapes[usable] + math.log(level), target.mean, spec.inflation * target.std, spec.size)]
        spectra = shapes[chosen] + math.log(level)
        suites.append([pool[i] for i in chosen])
        for key, value in (("mean", target.mean), ("std", spec.inflation * target.std), ("spectra", spectra)):
            details.setdefault(key, []).append(value.tolist())
        flags += target.warnings
        problem = mismatch(spectra, target.mean, spec.inflation * target.std, periods) if len(chosen) > 1 else ""
        if len(usable) <= spec.size:
            problem = f"{len(usable)} records reach it within a factor of {spec.max_scale:g}, so there is no choice"
        if problem:
            flags.append(f"The pool is too thin for the stripe at {level:g} g: {problem}.")
    return suites, details | {"flags": list(dict.fromkeys(flags))}


def mismatch(spectra: Array, mean: Array, std: Array, periods: Array) -> str:
    """How a suite's ln Sa misses its target; empty if it does not."""
    errors, spread_errors = spectra.mean(axis=0) - mean, spectra.std(axis=0, ddof=1) - std
    if np.abs(errors).max() > POOR_MATCH or math.sqrt((errors**2).mean()) > POOR_MATCH_THROUGHOUT:
        at = np.abs(errors).argmax()
        return f"its suite's mean ln Sa misses the target by up to {errors[at]:+.2f}, at {periods[at]:.2g} s"
    if np.abs(spread_errors).max() > POOR_MATCH:
        at = np.abs(spread_errors).argmax()
        return f"its suite's dispersion misses the target by up to {spread_errors[at]:+.2f}, at {periods[at]:.2g} s"
    return ""


def task_runner(options: Msa, phase: str, criteria: Criteria, earlier: list[TaskResult], chosen: Design) -> TaskRunner:
    return lambda tracer: tracer.at(tracer.task.level or tracer.im)
