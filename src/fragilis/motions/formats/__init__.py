"""Record formats, recognised by content. Each reader returns None for a file that is not its own."""

import contextlib
from collections.abc import Sequence

import numpy as np

from fragilis.errors import InputError, located
from fragilis.files.rows import is_workbook
from fragilis.files.text import decode
from fragilis.motions.formats import cosmos, csmip, esm, geonet, knet, peer, plain, smc
from fragilis.motions.formats.columns import names_time
from fragilis.motions.formats.grid import Grid, table_grid, text_grid
from fragilis.motions.record import Channel

FORMATS = "PEER AT2, ESM/ITACA, CSMIP V2, COSMOS V2, USGS SMC, GeoNet V2A, K-NET/KiK-net or plain numbers"
_MOST_LINES = 1_000_000
"""The rest of a longer file is left in one piece, since a line takes six times its size in memory."""


def channels(data: bytes, where: str, name: str, columns: Sequence[str] = ()) -> list[Channel] | None:
    grid = table_grid(data, where) if is_workbook(data) else None
    lines = [] if grid else decode(data, where).lstrip("\n").split("\n", _MOST_LINES)
    with located(where), np.errstate(all="ignore"):
        for reader in () if grid else (cosmos, peer, esm, geonet, csmip, smc, knet):
            if (found := reader.channels(lines, name)) is not None:
                return found
        grid = grid or text_grid(lines) or _table_of_records(data, where)
        return plain.channels(grid, columns) if grid else None


def _table_of_records(data: bytes, where: str) -> Grid | None:
    """A table with text in its rows is a record only if it has times, or long columns that all change sign."""
    with contextlib.suppress(InputError):
        grid = table_grid(data, where)
        swings = len(grid.rows) > 100 and (grid.rows < 0).any(axis=0).all() and (grid.rows > 0).any(axis=0).all()
        if grid.headings and len(grid.headings) > 1 and (swings or any(map(names_time, grid.headings))):
            return grid
    return None
