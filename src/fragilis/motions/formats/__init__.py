"""Record formats, recognised by content. Each reader returns None for a file that is not its own."""

from fragilis.errors import located
from fragilis.files.rows import is_workbook
from fragilis.files.text import decode
from fragilis.findings import collected_findings
from fragilis.motions.formats import cosmos, csmip, esm, geonet, knet, peer, plain, smc
from fragilis.motions.formats.grid import table_grid
from fragilis.motions.record import Channel

FORMATS = "PEER AT2, ESM/ITACA, CSMIP V2, COSMOS V2, USGS SMC, GeoNet V2A, K-NET/KiK-net or plain numbers"


def channels(data: bytes, where: str, name: str) -> list[Channel] | None:
    if is_workbook(data):
        with located(where):
            grid = table_grid(data)
            return plain.grid_channels(grid) if grid else None
    with collected_findings():  # a header's code page cannot change a number
        lines = decode(data, where).lstrip("\n").split("\n")
    with located(where):
        for reader in (cosmos, peer, esm, geonet, csmip, smc, knet, plain):
            if (found := reader.channels(lines, name)) is not None:
                return found
    return None
