"""The same figures as a plain cloud's."""

from fragilis.procedures.bayesian_cloud.settings import BayesianCloud
from fragilis.procedures.cloud.figures import REFERENCES, plots, regression_methods
from fragilis.procedures.wording import drawn_by

__all__ = ["REFERENCES", "methods", "plots"]


def methods(options: BayesianCloud) -> str:
    return (
        "In the Bayesian Cloud (Miano 2017), each unscaled record was run on a realization of the model of its own, "
        f"{drawn_by(options.sampling, options.table)}. {regression_methods(options)}"
    )
