"""A quick part of `benchmarks/calibration`: trials drawn from 100 records that are traced in OpenSees."""

import math
import sys

import numpy as np
from studies import REPOSITORY

sys.path.append(str(REPOSITORY / "benchmarks/calibration"))

from designs import run_case
from population import analyse
from pushover import predict
from truth import Population


def test_bands_hold_the_truth_of_real_analyses_and_false_passes_are_rare():
    population = Population(analyse("degrading", "fast", 100))
    for design in ("cloud", "cloud_to_ida", "msa-20", "adaptive"):
        scores = []
        for limit in (0.02, math.inf):
            predicted = predict("degrading", limit, 100) if design == "adaptive" else None
            scores += run_case(design, population, "degrading", limit, 30, 0, predicted)[0]
        unflagged = [score for score in scores if not score.flagged]
        assert len(unflagged) >= 54, design
        # Of 60 bands that each hold with a probability of 95%, fewer than 52 do so 3 times in 1,000.
        assert np.mean([score.holds_median for score in unflagged]) >= 52 / 60, design
        assert np.mean([score.holds_rate for score in unflagged]) >= 52 / 60, design
        _, false_passes, true_passes = np.sum([score.passes for score in scores], axis=0)
        assert false_passes <= 3 < 15 <= true_passes, design
