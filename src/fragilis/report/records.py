"""The section on the ground motions."""

from fragilis.report.inputs import input_tables
from fragilis.report.section import Section
from fragilis.report.spectra import spectra_plots
from fragilis.results.folder import ResultFiles


def records_section(files: ResultFiles) -> Section:
    spectra, inputs = files.collected("spectra"), files.collected("inputs")
    plots = [] if spectra is None else spectra_plots(spectra, files.fragility)
    return Section("Records", [*plots, *([] if inputs is None else input_tables(inputs))])
