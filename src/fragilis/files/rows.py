"""A file's rows of cells: CSV in any dialect, and xlsx."""

import csv
import io
import re
import warnings
from collections.abc import Iterator

from fragilis.errors import InputError
from fragilis.files.text import MAX_FILE_BYTES, decode, open_zip

Row = tuple[int, list[str]]
"""A line's number and its cells."""

HEADER_WITHIN = 200
MAX_CELLS = 20_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def ways_to_split(data: bytes, where: object) -> Iterator[list[Row]]:
    """The file's rows under each way of splitting it, likeliest first; or the rows of each sheet of a workbook."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{where}: old .xls workbooks are not read; save it as .xlsx or .csv")
    for rows in _sheets(data, where) if is_workbook(data) else _splits(decode(data, where), where):
        rows = [(line, _trimmed(cells)) for line, cells in rows if any(cell.strip() for cell in cells)]
        margin = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
        yield [(line, cells[margin:]) for line, cells in rows]


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while not cells[-1]:
        cells.pop()
    return cells


def _splits(text: str, where: object) -> Iterator[list[Row]]:
    lines = [line for line in text.split("\n", 2 * HEADER_WITHIN)[:-1] if line.strip()] or [text]
    usual = [mark for mark in ";\t|," if sum(mark in line for line in lines) >= len(lines) / 2]
    for delimiter in usual + [mark for mark in ";\t|, " if mark not in usual and (mark in text or mark == " ")]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
        try:
            yield [(reader.line_num, cells) for cells in reader if cells]
        except csv.Error as error:
            raise InputError(f"{where}, line {reader.line_num}: {error}") from None
    yield [(number, _aligned_cells(line)) for number, line in enumerate(text.split("\n"), 1) if line]


def _aligned_cells(line: str) -> list[str]:
    """In columns aligned by eye, a single space lies within a heading such as `Sa (g)`, but between two numbers."""
    line = line.strip().lstrip("#%").strip() if re.match(r"\s*[#%]\s*[^\W\d]", line) else line.strip()
    if re.search(r"\s\s|\t", line) and not re.search(r"(^|\s)[-+.\d]+\s+[-+.\d]", line):
        return re.split(r"\s\s+|\t", line)
    return re.split(r"\s+(?![\s(\[])", line)


def _sheets(data: bytes, where: object) -> Iterator[list[Row]]:
    import openpyxl

    open_zip(data, where, MAX_FILE_BYTES).close()
    if b"opendocument.spreadsheet" in data[:200]:
        raise InputError(f"{where}: OpenDocument .ods workbooks are not read; save it as .xlsx or .csv")
    sheets: list[list[Row]] = []
    count = 0
    try:
        with warnings.catch_warnings(action="ignore"):
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly, and rows beyond would be lost
                sheets.append([])
                for line, cells in enumerate(sheet.iter_rows(), 1):
                    sheets[-1].append((line, [_shown(cell) for cell in cells]))
                    if (count := count + len(cells) + 1) > MAX_CELLS:
                        raise ValueError(f"it has more than {MAX_CELLS:,} cells")
    except Exception as error:  # openpyxl raises whatever its XML and zip layers do
        raise InputError(f"{where}: not a readable .xlsx workbook ({error})") from None
    yield from sheets


def _shown(cell: object) -> str:
    """A cell's value. One that is shown as a percentage keeps its sign, as it would in a CSV file."""
    value = getattr(cell, "value", None)
    if type(value) in (int, float) and str(getattr(cell, "number_format", "")).endswith("0%"):
        return f"{value * 100:.15g}%"  # type: ignore[operator]
    return "" if value is None else str(value)
