import codecs
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragilis import InputError
from fragilis.files.tables import find_table, read_table
from fragilis.files.text import MAX_FILE_BYTES

CLEAN = "record,im,dcr\nSéisme,0.25,1.5\nb,1e-3,12\n"


def read(content):
    Path("table.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    table = read_table(Path("table.csv"), "record", "im", "dcr")
    return table.cells("record"), list(table.numbers("im")), list(table.numbers("dcr"))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        codecs.BOM_UTF8 + CLEAN.encode(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("record,im,dcr", " Record , IM (g), DCR"),
        CLEAN.replace("\n", ",,\n,,,,\n"),
        "Results, second try\n\n" + CLEAN,
        CLEAN + "Total,0.251,13.5\n",
        CLEAN.replace("dcr\n", "dcr\n,g,-\n"),
        CLEAN.replace("0.25", "0.25 g").replace("1e-3", "1e-3 g"),
        CLEAN.replace("0.25", "０.２５").replace("1.5", "150%"),
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("dcr\n", "dcr\nUnits,g,unitless\n"),
        CLEAN.replace(",", " ").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        'dcr,record,im\n"1,5",Séisme,"0,25"\n12,b,"1,0E-03"',
    ],
)
def test_every_dialect_gives_the_clean_result(content):
    assert read(content) == (["Séisme", "b"], [0.25, 0.001], [1.5, 12.0])


def test_a_workbook_is_searched_for_the_table():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet()
    for row in (["Title"], [], [None, "Record", "IM", "DCR"], [None, "Séisme", 0.25, 1.5], [None, "b", "1e-3", 12]):
        sheet.append(row)
    book.save("book.xlsx")
    assert read(Path("book.xlsx").read_bytes()) == read(CLEAN)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("record,im,dcr\n", "no rows"),
        ("record,sa,dcr\na,1,1\n", "no header row.*the first row has record, sa, dcr"),
        ("record,im,dcr\na,0,25,1,5\n", "line 2: 5 values under 3 headings"),
        ("record;im;dcr\na;1,250;2\n", "line 2: .*decimal or thousands"),
        ("record;im;dcr\na;1.250;2,5\n", "line 2: .*decimal or thousands"),
        ("record,im,dcr\na,1,1\nb,#N/A,1\n", "line 3: im is '#N/A'"),
        ("record,im,dcr\na,1\n", "line 2: dcr is empty"),
        ("record,im,dcr\na,1e999,1\n", "too large"),
        ("record,im,IM,dcr\na,1,2,1\n", "more than once"),
        (b"\xd0\xcf\x11\xe0 and so on", "old .xls"),
        (b"PK\x03\x04 and so on", "damaged"),
        (CLEAN.encode("utf-16")[:-1], "damaged"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_refusals_name_the_file_and_the_cause(content, cause):
    with pytest.raises(InputError, match=f"table.csv.*{cause}"):
        read(content)


def test_a_huge_file_is_refused_unread():
    with open("huge.csv", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 100 MiB"):
        read_table(Path("huge.csv"), "im")


@given(
    st.lists(st.floats(-1e9, 1e9), min_size=1, max_size=8),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_numbers_come_back_exactly_or_are_called_ambiguous(values, marks, encoding):
    text = "\r\n".join(["n,x".replace(",", marks[0]), *(f"1{marks[0]}{v!r}".replace(".", marks[1]) for v in values)])
    try:
        assert list(find_table(text.encode(encoding), "t", {"x"}.issubset, "x").numbers("x")) == values
    except InputError as error:
        assert marks[1] == "," and "decimal or thousands" in str(error)
