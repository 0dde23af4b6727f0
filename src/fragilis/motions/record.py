"""A ground motion, and a channel of a file that may become one."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fragilis.units import Array

Metadata = dict[str, str | float]

STEP_RANGE = SHORTEST_STEP, LONGEST_STEP = 1e-5, 0.1
FEWEST_POINTS = 10
ACCELERATION = "acceleration"
VERTICAL_POSITION = 3
IN_WORDS = "the header's words"


@dataclass(frozen=True, eq=False)
class Record:
    """One horizontal component: accelerations in g, `dt` seconds apart."""

    name: str
    dt: float
    acceleration: Array
    metadata: Metadata = field(default_factory=dict)
    reading: str = ""
    """How its file was understood: the format, and where the unit and the step came from."""
    has_own_step: bool = True
    """False if it has the step that was given for its whole set."""

    @cached_property
    def digest(self) -> str:
        samples = np.concatenate([[self.dt], self.acceleration]).astype("<f8")
        return hashlib.sha256(samples.tobytes()).hexdigest()[:32]


@dataclass(frozen=True)
class Listed:
    """What a list or a table says of one record."""

    position: int = 0
    """1 or 2 for the horizontal components, and 3 for the vertical."""
    recording: str | None = None
    metadata: Metadata = field(default_factory=dict)
    """With `scale_factor`, if the samples have been multiplied by one."""
    scale: float | None = None
    """The factor that its selection has yet to apply."""
    units: str | None = None
    dt: float | None = None


@dataclass(frozen=True)
class Samples:
    """Numbers as a file holds them, with whatever it says about them."""

    values: Array
    dt: float | None
    units: str | None
    step_source: str = "the header"
    remarks: Sequence[str] = ()
    """The free text above plain numbers, which may contradict what the user gives."""


@dataclass(frozen=True)
class Channel:
    """What a file says of one channel. Faults in its numbers are raised only when `samples` is called."""

    samples: Callable[[], Samples]
    label: str = ""
    quantity: str | None = ACCELERATION
    """What it holds, in words for a message; None if it could be acceleration but the file does not say."""
    vertical: bool | None = None
    recording: str | None = None
    metadata: Metadata = field(default_factory=dict)
    format: str = ""


def not_a_record(quantity: str) -> Channel:
    """A file that holds something else. `Samples` are never asked of it."""
    return Channel(lambda: Samples(np.empty(0), None, None), quantity=quantity)
