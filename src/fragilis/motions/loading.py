"""From a channel's numbers to a record in g. A step or a unit that the file puts in doubt is asked for."""

import math
from dataclasses import dataclass

import numpy as np

from fragilis.errors import InputError, listed, located
from fragilis.files.readings import understood
from fragilis.findings import collected_findings, doubt, note, tell
from fragilis.motions.formats import header
from fragilis.motions.formats.grid import MOST_LEADING_LINES
from fragilis.motions.members import Member
from fragilis.motions.record import FEWEST_POINTS, IN_WORDS, STEP_RANGE, Channel, Listed, Record, Samples
from fragilis.motions.step_lists import Steps
from fragilis.study.records import Records
from fragilis.units import IN_G, Array, Unit, parse_unit

PLAUSIBLE_PGA = (0.002, 4.5)
POSSIBLE_PGA = (0.001, 10.0)
_AS_GIVEN = "as given"
_IN_A_TABLE = "in a table of records, which `fragilis records --write-table` writes"


@dataclass(frozen=True)
class Source:
    """A channel, with all that is said of it outside its file."""

    channel: Channel
    file: Member
    own: Listed
    """What is said of this record in particular."""
    spec: Records
    steps: Steps | None

    def load(self) -> Record:
        with collected_findings() as findings, located(self.file.where), np.errstate(all="ignore"):
            samples = self.samples()
            (unit, unit_source), (dt, step_source) = self.unit(samples), self.step(samples)
            acceleration = samples.values * unit.factor
            self._check_size(acceleration, unit.name, is_plain=bool(samples.remarks))
        for finding in findings:
            tell(finding.about(self.file.where))
        reading = f"{self.channel.format}; in {unit.name}, {unit_source}; step {step_source}"
        return Record("", float(dt), acceleration, reading=reading, has_own_step=step_source != _AS_GIVEN)

    def samples(self) -> Samples:
        samples = self.channel.samples()
        if len(values := samples.values) < FEWEST_POINTS:
            raise InputError(f"holds only {len(values)} point(s)")
        if not np.abs(values).max() < 1e100:
            raise InputError("holds NaN or infinity")
        if not np.ptp(values):
            raise InputError("every value is zero" if not values[0] else "every value is the same")
        return samples

    def unit(self, samples: Samples) -> tuple[Unit, str]:
        """The unit, and in words where it came from."""
        given = self.own.units or self.spec.units
        if (name := samples.units or given) is None:
            raise InputError(f"the file does not state its units; give `units` or --units ({listed(IN_G, 9)})")
        unit = parse_unit(name)
        if unit is None or unit.quantity != "acceleration":
            raise InputError(f"the header gives the unit {name!r}, which is not one of acceleration")
        if math.isnan(unit.factor):
            raise InputError(
                f"the header's unit {name!r} may be a multiple or a fraction; write it like g/100 or 0.01 g"
            )
        if self.own.units not in (None, unit.name):
            raise InputError(f"the file is in {unit.name}, but is listed in {self.own.units}; correct one of them")
        if given not in (None, unit.name):
            tell(note("own-unit", f"read in {unit.name}, as the file states, and not in {given}"))
        if not self.own.units and (reason := _against_unit(samples, unit)):
            raise InputError(
                f"it may not be in {unit.name} as it stands, since {reason}. Correct `units` or --units; "
                f"or to take it as it stands, give its own `units` {_IN_A_TABLE}"
            )
        return unit, "as stated" if samples.units else "as given"

    def step(self, samples: Samples) -> tuple[float, str]:
        """The time step, and in words where it came from."""
        dt, source, given = samples.dt, f"from {samples.step_source}", self.own.dt or self.spec.dt
        is_exact = dt is not None and samples.step_source != IN_WORDS
        if dt is None and not self.own.dt and self.steps and (found := self.steps.of(self.file, len(samples.values))):
            dt, source = found[0].dt, f"from {found[1].path}"
            understood(found[1].where, "a list of the records' times or time steps")
        if dt is None:
            dt, source = (self.own.dt, "as listed") if self.own.dt else (self._common_step(samples), _AS_GIVEN)
        elif given and abs(given - dt) <= 1e-3 * dt:
            # Stored analyses are keyed by the step, so a looser statement of the same one must not displace the user's.
            dt = dt if is_exact else given
        elif self.own.dt and abs(self.own.dt - dt) > 0.01 * dt:
            raise InputError(f"its step is {dt:g} s {source}, but is listed as {self.own.dt:g} s; correct one of them")
        elif given:
            tell(note("own-step", f"read with the step {source}, and not with {given:g} s"))
        if not STEP_RANGE[0] <= dt <= STEP_RANGE[1]:
            raise InputError(f"the time step is {dt:g} s; a record's lies between 0.00001 and {STEP_RANGE[1]} s")
        return dt, source

    def _common_step(self, samples: Samples) -> float:
        """The step that is given for all the files, unless a list or the file itself may give another."""
        if self.steps and self.steps.named:
            raise InputError(f"{self.steps.named.where} gives no single step for it; correct that list")
        dt, possible = self.spec.dt, self.steps.possible if self.steps else {}
        if lists := [where for where, steps in possible.items() if steps != {dt}]:
            raise InputError(
                f"the file does not state its time step, and {listed(lists, 3)} may list the steps but was not used. "
                f"Name it, as in `steps: {lists[0]}` or --steps {lists[0]}; or give each record's `dt` {_IN_A_TABLE}. "
                "If it lists none, give `steps: none` or --steps none"
            )
        lines = [*samples.remarks, self.file.name.lower().partition("dt")[2]] if self.spec.steps != "none" else []
        hints = {step: line for line, step in header.possible_steps(lines, len(samples.values))}
        if self.spec.steps == "header" and len(hints) == 1:
            return next(iter(hints))
        if hints and not (dt and any(abs(step / dt - 1) < 0.1 for step in hints)):
            step, line = hints.popitem()
            raise InputError(
                f"{line[:60]!r} may mean a step of {step:g} s. If it does, give `steps: header` or --steps header; "
                "if not, give `steps: none` or --steps none beside the step"
            )
        if dt is None:
            raise InputError(
                "the file does not state its time step; give `dt` or --dt (s) if all such files have the same, "
                "or else name a list of the steps with `steps` or --steps"
            )
        return dt

    def _check_size(self, acceleration: Array, units: str, *, is_plain: bool) -> None:
        sizes = np.abs(acceleration)
        at, peak = int(np.argmax(sizes)), sizes.max()
        if not PLAUSIBLE_PGA[0] <= peak <= PLAUSIBLE_PGA[1]:
            tell(doubt("implausible-peak", f"a peak of {peak:.3g} g is implausible", f"Check that it is in {units}"))
        is_spike = np.count_nonzero(sizes >= peak / 3) == 1
        if is_spike and is_plain and len(sizes) > 50 and not MOST_LEADING_LINES <= at < len(sizes) - 1:
            raise InputError(f"point {at + 1} is a lone spike, and may be no sample; remove it if it is none")
        if is_spike or abs(acceleration.mean()) > acceleration.std():
            problem = f"its peak is a lone spike at point {at + 1}" if is_spike else "it lies mostly to one side of 0"
            tell(doubt("odd-record", problem, "Check that it is a corrected accelerogram"))


def _against_unit(samples: Samples, unit: Unit) -> str | None:
    if line := header.line_against_unit(samples.remarks, unit.name, is_stated=samples.units is not None):
        return f"its header has {line[:60]!r}"
    peak = np.abs(samples.values).max() * unit.factor
    quoted = [value * own.factor for value, own in header.quoted_peaks(samples.remarks)]
    if quoted and not any(abs(value - peak) <= max(0.05 * peak, 0.005) for value in quoted):
        return f"its peak would be {peak:.3g} g, and its header quotes {quoted[0]:.3g} g"
    if samples.units is None and not POSSIBLE_PGA[0] <= peak <= POSSIBLE_PGA[1]:
        return f"its peak would be {peak:.3g} g"
    return None
