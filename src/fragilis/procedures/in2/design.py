"""No time histories: only the shape of the spectrum."""

import math
from dataclasses import asdict

import numpy as np

from fragilis.fitting import n2
from fragilis.motions.intensity import motion_spectrum
from fragilis.procedures.design import Design, DesignInput, Phase, StudySize
from fragilis.procedures.in2.settings import In2

SPECTRAL_PERIODS = np.geomspace(0.03, 6.0, 60)


def phases(options: In2, size: StudySize) -> list[Phase]:
    return []


def design(options: In2, inputs: DesignInput) -> Design:
    """The spectrum's shape, and the intensity measure for a PGA of 1."""
    if options.spectrum:
        shape = n2.Shape(**options.spectrum.model_dump())
        periods = np.array(inputs.intensity.periods_for(inputs.period) or [0.0])
        return Design({}, details={"shape": asdict(shape), "im": math.exp(np.log(shape(periods)).mean())})
    motions = [inputs.motions[name] for name in inputs.sets["records"]]
    spectra = [
        motion_spectrum(list(map(inputs.library.record, m.records)), SPECTRAL_PERIODS) / m.measures["pga"]
        for m in motions
    ]
    mean = np.exp(np.log(spectra).mean(axis=0))
    im = math.exp(np.mean([math.log(motion.im / motion.measures["pga"]) for motion in motions]))
    return Design(
        {}, details={"shape": asdict(n2.fit_shape(SPECTRAL_PERIODS, mean)), "im": im, "spectrum": mean.tolist()}
    )
