"""The groups of a table of results, such as buildings, which must not be pooled into one curve."""

import re
from collections import Counter
from dataclasses import replace

from fragilis.errors import InputError
from fragilis.files.tables import Table
from fragilis.table_fits.columns import Columns

_GROUP = re.compile(
    r"(building|bldg|bridge|model|structure|frame|archetype|typology|taxonomy|variant|case|config(uration)?|design"
    r"|alternative|retrofit|group|(limit|damage) state)( ?(id|name|no|number|type|class|label))?"
)
_SCALING = re.compile(r"\b(scal\w*|sf|factor|level|stripe|step|run)\b")


def group_columns(columns: Columns) -> list[int]:
    """Those that the user names; or else those headed like groups, unless each row has a value of its own."""
    if "group" in columns.named:
        return columns.named["group"]
    table = columns.table
    headed = [index for index in columns.free() if _GROUP.fullmatch(columns.words[index])]
    return [index for index in headed if 1 < len(set(table.cells(index))) <= len(table) / 2]


def split(table: Table, grouping: list[int]) -> dict[str, Table]:
    """Each group's rows by its name, in the table's order. A table with no groups has the one name ''."""
    groups: dict[str, Table] = {}
    for row, *cells in zip(range(len(table)), *map(table.cells, grouping)):
        if "" in cells:
            raise table.error(row, f"{table.headings[grouping[cells.index('')]]} is empty")
        name = ", ".join(" ".join(cell.split()) for cell in cells)
        if name not in groups:
            groups[name] = replace(table, rows=[])
        groups[name].rows.append(table.rows[row])
    return groups


def require_one_group(columns: Columns, kind: str) -> None:
    """Ask about a column under each of whose values the same analyses come again."""
    table = columns.table
    if "group" in columns.named:
        return
    record = [columns.taken["record"]] if "record" in columns.taken else columns.candidates("record")[:1]
    identifying = record if record and kind == "cloud" else [*record, columns.taken["im"]]
    analyses = list(zip(*map(table.cells, identifying)))
    for index in columns.free():
        cells = table.cells(index)
        sizes = Counter(cells)
        repeats = len(set(zip(analyses, cells))) >= 1.5 * len(set(analyses))
        # Without their records' names, the runs at one level differ in many a column that is no group.
        may_group = bool(record) or "runs" in columns.taken or (len(sizes) <= 6 and not table.is_numeric(index))
        if repeats and may_group and min(sizes.values()) > 2 and not _SCALING.search(columns.words[index]):
            name = columns.listed([index])
            raise InputError(
                f"{table.where}: the same analyses come again for each of the {len(sizes)} values of {name}; "
                f"give --group {name} for a curve for each, or --group none to pool them"
            )
