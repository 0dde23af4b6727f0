"""A file's rows of cells, by the csv module or by openpyxl."""

import csv
import io
import re
import warnings
from collections.abc import Iterable
from typing import Any

from fragilis.errors import InputError
from fragilis.files.text import MAX_FILE_BYTES, decode, open_zip

Row = tuple[int, list[str]]
"""A line's number and its cells."""

MAX_CELLS = 20_000_000
_DECIMAL_COMMA = re.compile(r"^[-+]?0,0\d|^[-+]?\d+,[-+\deE]+\s+[-+]?\d+,\d")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheets_of(data: bytes, where: object) -> list[list[Row]]:
    """The rows that are not empty, of each sheet of a workbook or of the one that a text is."""
    if data.startswith(b"\xd0\xcf\x11\xe0") or b"opendocument.spreadsheet" in data[:200]:
        raise InputError(f"{where}: old .xls and OpenDocument .ods workbooks are not read; save it as .xlsx or .csv")
    sheets = _workbook_rows(data, where) if is_workbook(data) else [_text_rows(decode(data, where), where)]
    return [_without_margins(rows) for rows in sheets]


def _without_margins(rows: Iterable[Row]) -> list[Row]:
    filled = [(line, cells, [at for at, cell in enumerate(cells) if cell.strip()]) for line, cells in rows]
    left = min((used[0] for _, _, used in filled if used), default=0)
    return [(line, [cell.strip() for cell in cells[left : used[-1] + 1]]) for line, cells, used in filled if used]


def _text_rows(text: str, where: object) -> list[Row]:
    lines = text.split("\n")
    sample = [line.strip(" ") for line in lines if line.strip() and not line.startswith(("# ", "% "))][:400]
    marks = ";\t|" if any(map(_DECIMAL_COMMA.match, sample)) else ";\t|,"
    delimiter = next((mark for mark in marks if 2 * sum(mark in line for line in sample) > len(sample)), None)
    if delimiter in (None, "\t"):
        lines = [line if delimiter and "\t" in line else _tabbed(line) for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter or "\t", skipinitialspace=True)
    try:
        return [(reader.line_num, [cell.replace("\t", " ") for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{where}, line {reader.line_num}: {error}") from None


def _tabbed(line: str) -> str:
    """In columns aligned by eye, a single space lies within a heading such as `Sa (g)`, but between two numbers."""
    is_comment = re.match(r"\s*[#%]\s*[^\W\d]", line)
    line = line.strip().lstrip("#% \t") if is_comment else line.strip()
    is_aligned = re.search(r"\s\s|\t", line) and not re.search(r"(^|\s)[-+.\d]+\s+[-+.\d]", line)
    line = re.sub(r"\s\s+" if is_aligned else r"\s+(?![\s(\[])", "\t", line)
    return f"# {line}" if is_comment else line


def _workbook_rows(data: bytes, where: object) -> list[list[Row]]:
    import openpyxl

    open_zip(data, where, MAX_FILE_BYTES).close()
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
    return sheets


def _shown(cell: Any) -> str:
    """A cell's value. One that is shown as a percentage keeps its sign, as it would in a CSV file."""
    if type(cell.value) in (int, float) and cell.number_format.endswith("0%"):
        return f"{cell.value * 100:.15g}%"
    return "" if cell.value is None else str(cell.value)
