"""Judging a script's model by what was read and measured of it."""

from fragilis.findings import doubt, to_json
from fragilis.models.blueprint import Blueprint, Layout, Reading
from fragilis.study.models import Script


def judged_layout(spec: Script, reading: Reading, blueprint: Blueprint, layout: Layout, *, nominal: bool) -> Layout:
    """The layout, with what the reading of the script adds to it."""
    layout["understood"] = [*layout["understood"], *reading["understood"]]
    layout["findings"] = [*to_json(doubt("untyped", text, "") for text in reading["doubts"]), *layout["findings"]]
    return layout
