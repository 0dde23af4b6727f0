"""The records as they act on one model, each with its intensity."""

import numpy as np

from fragilis.errors import InputError
from fragilis.motions.intensity import MEASURES, intensity
from fragilis.motions.library import Library
from fragilis.procedures.design import Motion
from fragilis.study.intensity import Intensity
from fragilis.study.schema import Study


def measured_motions(
    study: Study, library: Library, period: float, directions: int, *, measured: bool
) -> tuple[dict[str, Motion], dict[str, list[str]]]:
    """Every motion by its name, and the names in each set."""
    sets = {key: library.motions(key, directions) for key in library.sets}
    for key, of_set in sets.items():
        if directions == 2 and study.record_sets[key].orientation == "both":
            of_set |= {"+".join(pair[::-1]): pair[::-1] for pair in of_set.values()}
    recordings = {record: names for key in sets for names in library.recordings(key) for record in names}
    records_by_motion = {motion: records for of_set in sets.values() for motion, records in of_set.items()}
    motions = {
        motion: _motion(records, recordings[records[0]], library, study.intensity, period, measured)
        for motion, records in records_by_motion.items()
    }
    return motions, {key: list(of_set) for key, of_set in sets.items()}


def _motion(
    names: list[str], recording: list[str], library: Library, measure: Intensity, period: float, measured: bool
) -> Motion:
    if measure.component == "geometric_mean" and len(recording) != 2:
        raise InputError(
            f"intensity.component is geometric_mean, but {names[0]} has no single partner; "
            "pair the components in a table with the columns file and file2, or leave intensity.component out"
        )
    # Files that only share a header come as one recording of many records, and are not components of each other.
    origin = recording[0] if len(recording) <= 2 else names[0]
    if not measured:
        return Motion(names, np.nan, {}, origin, library.metadata(names[0]))
    records = [library.record(name) for name in (recording if measure.component == "geometric_mean" else names)]
    measures = {kind: intensity(records, other, period) for kind, other in MEASURES.items()}
    return Motion(names, intensity(records, measure, period), measures, origin, library.metadata(names[0]))
