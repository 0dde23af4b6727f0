"""What a study leaves unsaid of its intensity measure. The plan settles it once, and the results state it."""

from collections.abc import Sequence

from fragilis.errors import InputError
from fragilis.study.schema import Study


def with_settled_measure(study: Study, recordings: Sequence[Sequence[str]]) -> Study:
    """The study with both its components stated. `recordings` has the names of the components of each of its records.

    An unstated component of the intensity is the geometric mean if the hazard is of that, and the records allow it.
    """
    intensity, hazard = study.intensity, study.hazard
    stated = intensity.model_fields_set
    if hazard:
        hazard = hazard.model_copy(update={"component": hazard.component or "geometric_mean"})
        if hazard.component == "arbitrary" and intensity.component == "geometric_mean":
            raise InputError(
                "intensity.component is geometric_mean, but hazard.component is arbitrary; "
                "leave intensity.component out, and it follows the hazard"
            )
        if intensity.type == "fiv3" and "filter" not in stated:
            raise InputError(
                "FIV3 has two definitions, which differ by factors of up to 3. Say which the hazard is of, with "
                "intensity.filter: `1-hz`, as in OpenQuake and the published ground-motion models, or `period`"
            )
        meets_geometric_mean = hazard.component == "geometric_mean"
    else:
        meets_geometric_mean = any(getattr(each, "conditional_spectrum", None) for each in study.procedures.values())
    paired = bool(recordings) and all(len(names) == 2 for names in recordings)
    if "component" not in stated and meets_geometric_mean and paired:
        intensity = intensity.model_copy(update={"component": "geometric_mean"})
    return study.model_copy(update={"intensity": intensity, "hazard": hazard})
