"""Which tables and figures a report has, in their order. A new one takes a line here."""

from collections.abc import Iterator
from dataclasses import replace

from fragilis.drawing import Plot, intensity_label
from fragilis.files.names import slug
from fragilis.procedures.figures import FigureInput
from fragilis.procedures.interface import figures_of
from fragilis.report.analyses import (
    audit_effect_table,
    audit_table,
    failure_table,
    governing_table,
    outcome_table,
    scale_table,
)
from fragilis.report.fragility import fragility_plots, fragility_table
from fragilis.report.inputs import input_tables
from fragilis.report.pushover import pushover_plots, pushover_tables
from fragilis.report.risk import risk_plots, risk_tables
from fragilis.report.spectra import spectra_plots
from fragilis.report.structures import reading_table, structure_plots
from fragilis.report.table import Table
from fragilis.results.folder import ResultFiles


def answer_tables(files: ResultFiles) -> list[Table]:
    """Those at the top of the page."""
    tables = [fragility_table(files.fragility, files.risk, files.study)]
    if files.risk is not None:
        tables += risk_tables(files.risk, files.study)
    return tables


def detail_tables(files: ResultFiles) -> list[Table]:
    """Those at the foot of the page."""
    audit, pushover = files.collected("audit"), files.collected("pushover")
    tables = [outcome_table(files.analyses, files.fragility)]
    if audit is not None:
        tables += [audit_table(audit), audit_effect_table(audit)]
    if files.analyses.sizes["analysis"]:
        tables += [failure_table(files.analyses), governing_table(files.analyses)]
    tables.append(scale_table(files.procedures))
    if pushover is not None:
        tables += pushover_tables(pushover)
    if (structures := files.collected("structures")) is not None:
        tables.append(reading_table(structures))
    if (inputs := files.collected("inputs")) is not None:
        tables += input_tables(inputs)
    return tables


def plot_sections(files: ResultFiles) -> dict[str, list[Plot]]:
    """The figures, under the heading of their section. An empty section is left out."""
    study, spectra, pushover = files.study, files.collected("spectra"), files.collected("pushover")
    sections = {"Fragility": list(fragility_plots(files.fragility, files.procedures, files.risk, study))}
    if files.risk is not None:
        sections["Risk"] = list(risk_plots(files.risk, study))
    if (structures := files.collected("structures")) is not None:
        sections["Models"] = list(structure_plots(structures))
    if spectra is not None:
        sections["Records"] = list(spectra_plots(spectra, files.fragility))
    if pushover is not None:
        sections["Pushover"] = list(pushover_plots(pushover))
    for label, options in study.procedures.items():
        heading = options.title if label == options.type else f"{options.title}: {label}"
        sections[heading] = list(_procedure_plots(files, label))
    return {heading: plots for heading, plots in sections.items() if plots}


def _procedure_plots(files: ResultFiles, label: str) -> Iterator[Plot]:
    study, options = files.study, files.study.procedures[label]
    for model in study.models_for(label):
        pushover = files.datasets["pushover"].sel(model=model) if options.needs_pushover else None
        inputs = FigureInput(files.datasets[label].sel(model=model), intensity_label(study.intensity), pushover)
        for plot in figures_of(options).plots(inputs):
            yield replace(plot, name=f"{label}.{slug(model)}.{plot.name}", caption=f"{model}: {plot.caption}")
