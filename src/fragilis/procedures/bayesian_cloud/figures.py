"""The same figures as a plain cloud's."""

from fragilis.procedures.cloud.figures import plots

__all__ = ["plots"]
