"""The keys of `msa` in a study file."""

from pathlib import Path
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from fragilis.files.patterns import matching
from fragilis.study.intensity import Intensity
from fragilis.study.procedures import Procedure, Scenario
from fragilis.study.records import Records, StripeTable, Suite
from fragilis.study.section import Count, Levels, Positive, Section, Texts, as_list


class WeightedScenario(Scenario):
    """An earthquake that causes a stripe's intensity."""

    weight: Positive | None = None
    """Its share among several that act together on every stripe."""


class ConditionalSpectrum(Section):
    """Select a suite for each stripe to match the conditional spectrum. The measure must be `sa` or `avg_sa`."""

    scenarios: Annotated[list[WeightedScenario], Field(min_length=1, max_length=1000)] | None = None
    """One for each stripe, one for all, or several with weights."""
    disaggregation: Texts | None = None
    """Files, patterns or folders to take the scenarios from: OpenQuake's, the USGS's, or a table."""
    vs30: Annotated[float, Field(strict=True, ge=100, le=2000)] | None = None
    """Of the site (m/s), for a disaggregation that does not state it."""
    mechanism: Literal["strike-slip", "reverse", "normal"] | None = None
    """The style of faulting of a disaggregation's earthquakes; `strike-slip` by default."""
    size: Annotated[Count, Field(ge=2, le=500)] = 20
    """Records per stripe."""
    pool: Records | None = None
    """The records to choose from; the study's by default."""
    max_scale: Annotated[float, Field(strict=True, ge=1)] = 4.0
    """The largest scale factor."""
    gmm: Literal["CB14", "BSSA14", "ASK14", "CY14"] = "CB14"
    """The ground-motion model."""
    active_crust: bool = False
    """Says that the earthquakes are in active shallow crust, as `gmm` needs, where the files leave that in doubt."""
    inflation: Positive | None = None
    """A factor on the target's standard deviation. By default it is 1.1 for one scenario a stripe. For several it is
    1, or about 1.05 if the intensity is that of one component."""

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        self.exactly_one("scenarios", "disaggregation")
        if self.scenarios and (stray := self.given("vs30", "mechanism")):
            raise ValueError(f"{stray[0]} applies to a disaggregation; give it in each scenario")
        if len({scenario.weight is None for scenario in self.scenarios or []}) > 1:
            raise ValueError("give every scenario a weight, or none")
        return self

    @property
    def mixes_scenarios(self) -> bool:
        return not self.scenarios or self.scenarios[0].weight is not None


class Msa(Procedure):
    """Multiple-stripe analysis."""

    title: ClassVar[str] = "Multiple-stripe analysis"

    type: Literal["msa"] = "msa"
    levels: Levels | None = None
    """The intensities of the stripes. Required, unless a table of suites has them."""
    suites: Annotated[list[Suite], BeforeValidator(as_list, Suite | list[Suite])] | None = None
    """A set of records for each stripe, or one table for all; by default every stripe uses the study's."""
    conditional_spectrum: ConditionalSpectrum | None = None
    """Select the suites instead."""

    @model_validator(mode="after")
    def _one_per_stripe(self) -> Self:
        if self.suites is not None and self.conditional_spectrum:
            raise ValueError("give suites or conditional_spectrum, not both")
        if self.has_stripe_table:
            return self
        if self.levels is None:
            raise ValueError("levels is missing; only one table of suites with a column `level` can take its place")
        if self.suites is not None and len(self.suites) != len(self.levels):
            raise ValueError(f"there are {len(self.suites)} suites for {len(self.levels)} levels")
        spectrum = self.conditional_spectrum
        if spectrum and not spectrum.mixes_scenarios and len(spectrum.scenarios or []) not in (1, len(self.levels)):
            raise ValueError(f"give one scenario, one for each of the {len(self.levels)} levels, or each a weight")
        return self

    @property
    def has_stripe_table(self) -> bool:
        one_table = self.suites is not None and len(self.suites) == 1 and self.suites[0].table is not None
        return one_table and len(self.levels or []) != 1

    @property
    def designs_from_hazard(self) -> bool:
        """The hazard's file says where the site is, and its curve gives a disaggregation's level from its rate."""
        return self.conditional_spectrum is not None

    @property
    def needs_hazard(self) -> bool:
        return False

    @property
    def reads_hazard(self) -> bool:
        return bool(self.suites or self.conditional_spectrum)

    def input_files(self, folder: Path) -> list[Path]:
        patterns = self.conditional_spectrum.disaggregation if self.conditional_spectrum else None
        paths = [path for pattern in patterns or [] for path in matching(folder, pattern)]
        files = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
        # nshmp-haz keeps the level of its data.csv in another file.
        tables = [file for file in files if file.name.endswith("data.csv")]
        files += [file.with_name(file.name.removesuffix("data.csv") + "summary.txt") for file in tables]
        return [file for file in dict.fromkeys(files) if file.is_file() and not file.name.startswith((".", "~$"))]

    @property
    def record_sets(self) -> dict[str, Records]:
        if self.conditional_spectrum and self.conditional_spectrum.pool:
            return {"conditional_spectrum.pool": self.conditional_spectrum.pool}
        if self.suites and self.has_stripe_table:
            return {"suites": StripeTable.model_validate(self.suites[0].model_dump())}
        return {f"suites.{number}": suite for number, suite in enumerate(self.suites or [], 1)}

    @property
    def needs_study_records(self) -> bool:
        return not self.record_sets

    def check_intensity(self, label: str, intensity: Intensity) -> None:
        if self.conditional_spectrum and intensity.type not in ("sa", "avg_sa"):
            raise ValueError(f"procedures.{label}.conditional_spectrum needs `intensity: sa` or `avg_sa`")
