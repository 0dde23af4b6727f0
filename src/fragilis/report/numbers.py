"""Numbers as readers see them, on the page and in the terminal."""

import math
from typing import Any


def shown(value: Any) -> str:
    """Three significant digits for a number."""
    if isinstance(value, str):
        return value
    if math.isnan(value):
        return "–"
    if isinstance(value, int) or abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:.2e}".replace("e-0", "e-") if 0 < abs(value) < 0.005 else f"{value:#.3g}".rstrip(".")
