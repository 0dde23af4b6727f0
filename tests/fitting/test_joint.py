import numpy as np
import pytest

from fragilis.fitting.capacities import capacity_fragility
from fragilis.fitting.joint import joint_fit, with_order_findings
from fragilis.fitting.posterior import Priors

NORMAL = np.random.default_rng(0).standard_normal(12)
NORMAL = (NORMAL - NORMAL.mean()) / NORMAL.std(ddof=1)


def fits(**states):
    return {
        name: capacity_fragility(median * np.exp(beta * NORMAL), np.zeros(12, bool), Priors(), np.random.default_rng(0))
        for name, (median, beta) in states.items()
    }


def test_states_in_the_wrong_order_are_flagged_though_their_curves_do_not_cross():
    found = with_order_findings(fits(slight=(0.1, 0.3), moderate=(0.5, 0.3), severe=(0.2, 0.3)))
    assert ["wrong order" in " ".join(fit.flags) for fit in found.values()] == [False, True, True]


def test_a_joint_fit_parts_curves_that_cross():
    separate = fits(moderate=(0.5, 0.3), severe=(0.52, 0.42))
    assert "The curves cross" in with_order_findings(separate)["severe"].flags[0]
    moderate, severe = with_order_findings(joint_fit(separate, 0.95)).values()
    assert (moderate.median, severe.median, severe.beta) == pytest.approx((0.5, 0.52, np.hypot(0.3, 0.42) / 2**0.5))
    im = np.geomspace(0.01, 10, 500)
    assert (severe.probability(im) <= moderate.probability(im)).all()
    assert not moderate.flags + severe.flags


def test_a_joint_fit_that_the_data_refuse_is_not_supported():
    assert not joint_fit(fits(slight=(0.1, 0.05), severe=(0.6, 0.4)), 0.95)["slight"].supported
