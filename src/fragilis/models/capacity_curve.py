"""A capacity curve, in spectral displacement (m) and acceleration (g), checked and with its damage states."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fragilis.errors import InputError, located
from fragilis.files.readings import understood
from fragilis.files.text import resolve
from fragilis.findings import doubt, tell
from fragilis.models.capacity_files import Points, read_points
from fragilis.study.capacity import Capacity
from fragilis.units import METRES, Array, G

YIELD_SHARE = 0.85
"""Of the peak strength. A point below it is one of cracking."""
_PERIODS = (0.02, 10.0)
_LARGEST_SD = 3.0
_UNUSUAL_SA, _LARGEST_SA = 1.5, 5.0
_UNITS = "Sd is in m unless `units` says otherwise, Sa is in g, and in two columns without headings Sd comes first"


@dataclass(frozen=True, eq=False)
class CapacityCurve:
    """The points beyond the origin."""

    sd: Array
    sa: Array
    yield_sd: float | None
    """None for a HAZUS curve, which goes on beyond its last point and has damage states of its own."""

    @property
    def period(self) -> float:
        return 2 * math.pi * math.sqrt(self.sd[0] / (self.sa[0] * G))

    @property
    def damage_states(self) -> dict[str, float]:
        """GEM's thresholds in Sd (Martins & Silva 2021), as its Vulnerability Modellers' Toolkit has them."""
        if self.yield_sd is None:
            return {}
        yielding, ultimate = self.yield_sd, float(self.sd[-1])
        return {
            "slight": 0.75 * yielding,
            "moderate": 0.5 * yielding + 0.33 * ultimate,
            "extensive": 0.25 * yielding + 0.67 * ultimate,
            "complete": ultimate,
        }


def capacity_curve(spec: Capacity, folder: Path) -> CapacityCurve:
    if spec.file is None:
        return _curve(Points(np.array(spec.sd) * METRES[spec.units or "m"], np.array(spec.sa), spec.hazus), spec)
    path = resolve(folder, spec.file)
    points = read_points(spec, path)
    with located(path):
        curve = _curve(points, spec)
    kind = "HAZUS's yield and ultimate points" if points.hazus else "a capacity curve"
    understood(path, f"{kind}, as spectral displacement and acceleration; classes.nc has the points of each model")
    return curve


def _curve(points: Points, spec: Capacity) -> CapacityCurve:
    # Files may start with the origin, and repeat a point to fill a row.
    moves = (np.diff(points.sd, prepend=0.0) != 0) | (np.diff(points.sa, prepend=0.0) != 0)
    sd, sa = points.sd[moves], points.sa[moves]
    _check_shape(sd, sa)
    _check_units(CapacityCurve(sd, sa, None))
    if points.hazus:
        if spec.yield_point:
            raise InputError("yield_point sets GEM's damage states, which do not apply to a HAZUS curve")
        return CapacityCurve(*_hazus_corners(sd, sa), None)
    if spec.yield_point and spec.yield_point >= len(sd):
        raise InputError(f"yield_point is {spec.yield_point}, but must come before the last of the {len(sd)} points")
    first_strong = min(int(np.argmax(sa >= YIELD_SHARE * sa.max())), len(sd) - 2)
    yield_sd = sd[spec.yield_point - 1] if spec.yield_point else points.yield_sd or sd[first_strong]
    if not 0 < yield_sd < sd[-1]:
        raise InputError(f"Sdy is {yield_sd:g} m, which is not on the curve; choose a `yield_point`")
    return CapacityCurve(sd, sa, float(yield_sd))


def _check_shape(sd: Array, sa: Array) -> None:
    if not 2 <= len(sd) <= 4:
        raise InputError(f"the curve has {len(sd)} point(s) beyond the origin; idealise it by two to four")
    steps = np.diff(sd, prepend=0.0)
    if (steps <= 0).any():
        at = int(np.argmax(steps <= 0))
        raise InputError(f"Sd must grow from point to point, but point {at + 1} has {sd[at]:g} m. {_UNITS}")
    if (sa[:-1] <= 0).any() or sa[-1] < 0:
        raise InputError("Sa must be above zero, but for the last point, where it may be zero")
    if ((slopes := np.diff(sa, prepend=0.0) / steps) > 1.001 * slopes[0]).any():
        raise InputError(
            f"the curve is steeper before point {int(slopes.argmax()) + 1} than at its start, which sets the period. "
            f"{_UNITS}"
        )


def _check_units(curve: CapacityCurve) -> None:
    if not _PERIODS[0] <= curve.period <= _PERIODS[1] or curve.sd[-1] > _LARGEST_SD or curve.sa.max() > _LARGEST_SA:
        raise InputError(
            f"the curve has a period of {curve.period:.3g} s, a strength of {curve.sa.max():.3g} g and a last point at "
            f"{curve.sd[-1]:.3g} m, which is no building's. {_UNITS}"
        )
    if curve.sa.max() > _UNUSUAL_SA:
        problem = f"a strength of {curve.sa.max():.3g} g is unusually high"
        tell(doubt("unusual-strength", problem, "Check that Sa is in g, and not in m/s²."))


def _hazus_corners(sd: Array, sa: Array) -> tuple[Array, Array]:
    """The yield point, a point on HAZUS's curve, the start of the plateau and the ultimate point.

    The curve is the ellipse that leaves the elastic line at yield and is level at the ultimate point. Points at a
    quarter and at three quarters of its angle keep the area under it to within 0.5%.
    """
    if len(sd) != 2 or sa[1] < sa[0]:
        raise InputError("a HAZUS curve has two points, yield and ultimate, and its strength does not fall")
    gain, elastic_gain = sa[1] - sa[0], sa[0] / sd[0] * (sd[1] - sd[0])
    if not gain:
        return sd, sa
    if elastic_gain <= 2 * gain:
        raise InputError("the ultimate point is too near the elastic line for HAZUS's ellipse to join the two")
    sine = gain / (elastic_gain - gain)  # of the angle at which the ellipse starts
    start, width, rise = math.asin(sine), (sd[1] - sd[0]) / math.sqrt(1 - sine**2), gain / (1 - sine)
    early, late = (start + share * (math.pi / 2 - start) for share in (0.25, 0.75))
    corners_sd = [sd[0], sd[1] - width * math.cos(early), sd[1] - width / math.tan(late), sd[1]]
    return np.array(corners_sd), np.array([sa[0], sa[1] - rise * (1 - math.sin(early)), sa[1], sa[1]])
