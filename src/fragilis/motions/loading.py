"""From a channel's numbers to a record in g, with every check that the file itself allows."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fragilis.errors import InputError, listed, located, note
from fragilis.files.readings import understood
from fragilis.findings import collected_findings, tell
from fragilis.motions.companions import Companions
from fragilis.motions.formats.header import hints_in
from fragilis.motions.members import Member
from fragilis.motions.record import (
    ACCELERATION,
    FEWEST_POINTS,
    LONGEST_STEP,
    SHORTEST_STEP,
    Channel,
    Record,
    Samples,
    StepSource,
)
from fragilis.units import IN_G, Array, Unit, parse_unit

PLAUSIBLE_PGA = (0.002, 4.5)


@dataclass(frozen=True)
class Defaults:
    """What the user says of files that do not say it themselves."""

    units: str | None = None
    dt: float | None = None


def load_record(channel: Channel, file: Member, defaults: Defaults, companions: Companions) -> Record:
    with collected_findings() as notes, located(file.where), np.errstate(all="ignore"):
        samples = channel.samples()
        _check_values(samples.values)
        samples = replace(samples, hints=(*samples.hints, *hints_in(file.name)))
        unit = _unit(samples, defaults.units)
        dt, step_source = _step(samples, defaults.dt, file, companions)
        acceleration = samples.values * unit.factor
        _check_size(acceleration, samples, unit)
        if samples.duration and abs(len(acceleration) * dt / samples.duration - 1) > 0.1:
            note(f"lasts {len(acceleration) * dt:g} s at this step, but the header says {samples.duration:g} s")
        if samples.unused and (samples.dt is None or samples.units is None):
            note(f"passed over the header's {listed((repr(line[:50]) for line in samples.unused), 2)}")
    for finding in notes:
        tell(finding.about(file.where))
    reading = f"{channel.format}; in {unit.name}, {'as stated' if samples.units else 'as given'}; step {step_source}"
    return Record("", float(dt), acceleration, reading=reading)


def _check_values(values: Array) -> None:
    if len(values) < FEWEST_POINTS:
        raise InputError(f"holds only {len(values)} point(s)")
    if not np.abs(values).max() < 1e100:
        raise InputError("holds NaN or infinity")
    if not np.ptp(values):
        raise InputError("every value is zero" if not values[0] else "every value is the same")


def _unit(samples: Samples, given: str | None) -> Unit:
    hints = [hint for hint in samples.hints if hint.units]
    if (name := samples.units or given) is None:
        mention = f" surely, though {hints[0].text!r} mentions {hints[0].units}" if hints else ""
        raise InputError(f"the file does not state its units{mention}; give `units` or --units ({listed(IN_G, 9)})")
    unit = parse_unit(name)
    if unit is None or unit.quantity != ACCELERATION:
        raise InputError(f"the header gives the unit {name!r}, which is not one of acceleration")
    if math.isnan(unit.factor):
        raise InputError(f"the header's unit {name!r} may be a multiple or a fraction; write it like g/100 or 0.01 g")
    if given not in (None, unit.name):
        note(f"read in {unit.name}, as the file states, and not in {given}")
    if samples.units is None and hints and all(hint.units != given for hint in hints):
        note(f"read in {given}, as given, though {hints[0].text!r} mentions {hints[0].units}")
    return unit


def _agree(first: float, second: float) -> bool:
    return abs(first - second) <= 1e-3 * second


def _step(samples: Samples, given: float | None, file: Member, companions: Companions) -> tuple[float, str]:
    """The time step, and in words where it came from."""
    dt, source, origin = samples.dt, samples.step_source, str(samples.step_source)
    if dt is None and (entry := companions.step_of(file, len(samples.values))):
        dt, source, origin = entry.dt, StepSource.LIST, entry.source.path
        understood(entry.source.where, "a list of the records' times or time steps")
        if entry.matched_by:
            understood(entry.matched_by.where, f"a list that matches the steps of {origin} to the records")
    if dt is None:
        return _given_step(samples, given, file, companions), "as given"
    if given is not None and _agree(given, dt):
        # Stored analyses are keyed by the step, so a looser statement of the same one must not displace the user's.
        dt = dt if source in (StepSource.HEADER, StepSource.TIMES) else given
    elif source == StepSource.LONE_NUMBER and given is not None:
        raise InputError(
            f"the first lines hold {dt:g}, which may be the step, but the step given is {given:g} s; "
            f"write the line as 'dt = {dt:g}', or start it with #"
        )
    elif source == StepSource.LONE_NUMBER:
        note(f"the number {dt:g} above the samples was taken for the time step")
    elif given is not None:
        teller = origin if source == StepSource.LIST else "the file"
        note(f"read with the step of {dt:g} s that {teller} states, and not with {given:g} s")
    _check_step(dt)
    return dt, f"from {origin}"


def _given_step(samples: Samples, given: float | None, file: Member, companions: Companions) -> float:
    hints = [hint for hint in samples.hints if hint.dt]
    if lists := companions.unmatched(file):
        problem = (
            f"{lists[0].source.name} lists several time steps, but no list of names or lengths says which is this "
            "file's; give the records as a table with the columns file and dt"
        )
        if given is None:
            raise InputError(problem)
        note(f"read with the step given, {given:g} s. {problem}")
    if given is None:
        mention = f" surely, though {hints[0].text!r} may mean {hints[0].dt:g} s" if hints else ""
        raise InputError(f"the file does not state its time step{mention}; give `dt` or --dt, in seconds")
    if hints and not any(_agree(given, hint.dt or 0) for hint in hints):
        note(f"read with the step given, {given:g} s, though {hints[0].text!r} may mean {hints[0].dt:g} s")
    _check_step(given)
    return given


def _check_step(dt: float) -> None:
    if not SHORTEST_STEP <= dt <= LONGEST_STEP:
        raise InputError(f"the time step is {dt:g} s; a record's lies between 0.00001 and {LONGEST_STEP} s")


def _check_size(acceleration: Array, samples: Samples, unit: Unit) -> None:
    sizes = np.abs(acceleration)
    at, peak = int(np.argmax(sizes)), sizes.max()
    if not PLAUSIBLE_PGA[0] <= peak <= PLAUSIBLE_PGA[1]:
        note(f"a peak of {peak:.3g} g is implausible; check that its units are {unit.name}")
    if samples.peaks and not any(abs(quoted - peak) <= max(0.05 * peak, 0.005) for quoted in samples.peaks):
        note(f"its peak is {peak:.3g} g, but the header quotes {samples.peaks[0]:.3g} g; check its units and scale")
    if peak > 3 * np.delete(sizes, at).max():
        note(f"its peak is a lone spike at point {at + 1}; check that this number is a sample")
    elif abs(acceleration.mean()) > acceleration.std():
        note("it lies mostly on one side of zero; check that it is a corrected accelerogram")
