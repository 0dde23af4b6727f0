"""A made-up site whose hazard, disaggregation and conditional spectra are known exactly."""

import functools
import math

import numpy as np
import pygmm
from pygmm.baker_jayaram_2008 import calc_correls
from scipy.stats import norm

VS30 = 400
RUPTURES = np.array([(5.75, 15, 0.02), (6.25, 15, 0.006), (6.75, 15, 0.002), (7.25, 45, 0.006), (7.75, 45, 0.003)])
"""Magnitude, distance (km) and annual rate: a small fault nearby, and a large one further off."""


@functools.cache
def _models():
    keys = {"v_s30": VS30, "mechanism": "SS"}
    return [pygmm.BooreStewartSeyhanAtkinson2014(pygmm.Scenario(mag=m, dist_jb=r, **keys)) for m, r, _ in RUPTURES]


def moments(periods):
    """By rupture, the mean and the covariance matrix of ln Sa."""
    periods = np.array(periods, dtype=float)
    correlation = np.array([calc_correls(periods, period) for period in periods])
    means = [model.interp_ln_spec_accels(periods) for model in _models()]
    stds = [model.interp_ln_stds(periods) for model in _models()]
    return np.array(means), np.array([correlation * np.outer(std, std) for std in stds])


def exceedances(periods, level):
    """By rupture, the annual rate at which the geometric mean of Sa over `periods` exceeds a level."""
    mean, covariance = moments(periods)
    return RUPTURES[:, 2] * norm.sf(math.log(level), mean.mean(axis=1), np.sqrt(covariance.mean(axis=(1, 2))))


def simulated(periods, count, rng):
    """ln Sa of `count` earthquakes of the site."""
    mean, covariance = moments(periods)
    counts = rng.multinomial(count, RUPTURES[:, 2] / RUPTURES[:, 2].sum())
    return np.concatenate([rng.multivariate_normal(*law, method="eigh") for law in zip(mean, covariance, counts)])


def hazard_table(periods):
    rows = [[level, *(exceedances([t], level).sum() for t in periods)] for level in np.geomspace(0.005, 5, 25)]
    heading = ",".join(["level (g)", *(f"annual rate SA({period})" for period in periods)])
    return "\n".join([heading, *(",".join(f"{value:.4g}" for value in row) for row in rows), ""])


def openquake_export(imt, periods, levels):
    """In the layout of version 3.17 and later, for 50 years."""
    lines = [
        "#,,,,,\"generated_by='a test', investigation_time=50.0, lon=10.0, lat=45.0\"",
        "imt,iml,poe,mag,dist,mean",
    ]
    for level in levels:
        rates = exceedances(periods, level)
        poe, poes = -math.expm1(-50 * rates.sum()), -np.expm1(-50 * rates)
        lines += [f"{imt},{level:.5E},{poe:.5E},{m:.5E},{r:.5E},{p:.5E}" for (m, r, _), p in zip(RUPTURES, poes)]
    return "\n".join([*lines, ""])
