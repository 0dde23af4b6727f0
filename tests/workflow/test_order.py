"""The order in which a study lists things changes no number."""

import xarray as xr
from studies import DEGRADING, carry_out, write_study

LISTS = {
    "models": {"soft": DEGRADING, "stiff": DEGRADING | {"period": 0.6}},
    "limit_states": {"slight": {"drift": 0.01}, "severe": {"drift": 0.03}, "collapse": {"collapse": True}},
    "procedures": {"cloud": {}, "cloud_to_ida": {}},
}


def test_models_limit_states_and_procedures_may_come_in_any_order():
    first = carry_out(write_study(**LISTS, batch=100))
    expected, stored = first["fragility"][["median", "median_lower", "beta"]], first.stored()
    turned = carry_out(write_study(**{key: dict(reversed(items.items())) for key, items in LISTS.items()}, batch=100))
    xr.testing.assert_allclose(turned["fragility"][list(expected)].reindex_like(expected), expected, rtol=1e-9)
    assert turned.stored() == stored
