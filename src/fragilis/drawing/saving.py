"""Writing figures. Each is drawn once, as a page of a PDF, and its PNG is rendered from that page."""

import gc
import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pypdfium2
from matplotlib.backends.backend_pdf import PdfPages
from PIL import Image

from fragilis.drawing.plot import Box, Plot, Sheet, Target
from fragilis.drawing.scales import draw_scales_directly
from fragilis.drawing.style import styled

DPI = 160
UNITS = 100
"""Positions in a tile are whole hundredths of an inch."""
_BATCH = 40
"""Figures drawn into one PDF. Embedding a font takes longer than drawing a figure, and is done once for them all."""


@dataclass(frozen=True)
class Tile:
    """One cell of a figure, as the page shows it."""

    png: bytes
    width: int
    height: int
    figure_width: int
    targets: list[dict[str, Any]]
    """Each has the panel's `box`, its points' `x`, `y`, `analyses` and `names`, and whether they are `joined`."""


def save_plots(plots: Sequence[Plot], folder: Path) -> dict[str, list[Tile]]:
    """Write each as PDF and PNG, and return its tiles by its name."""
    folder.mkdir(parents=True, exist_ok=True)
    tiles = {}
    for start in range(0, len(plots), _BATCH):
        batch, drawn, buffer = plots[start : start + _BATCH], [], io.BytesIO()
        with _without_collection(), styled(), PdfPages(buffer, metadata={"CreationDate": None}) as pages:
            for plot in batch:
                sheet = plot.sheet()
                draw_scales_directly(sheet)
                pages.savefig(sheet, dpi=DPI)
                drawn.append(_targets_by_cell(sheet))
        with pypdfium2.PdfDocument(buffer.getvalue()) as document:
            for number, (plot, cells) in enumerate(zip(batch, drawn)):
                (folder / f"{plot.name}.pdf").write_bytes(_page_alone(document, number))
                image = _rendered(document[number])
                (folder / f"{plot.name}.png").write_bytes(_png(image))
                tiles[plot.name] = [_tile(image, cell, targets) for cell, targets in cells]
    return tiles


@contextmanager
def _without_collection() -> Iterator[None]:
    """Matplotlib makes so many small objects that Python would spend a tenth of the time looking for cycles."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def _page_alone(document: Any, number: int) -> bytes:
    """PDFium stamps a file with the time and a random identifier. They are blanked, so that equal figures are equal."""
    buffer = io.BytesIO()
    with pypdfium2.PdfDocument.new() as single:
        single.import_pages(document, [number])
        single.save(buffer)
    stamps = rb"/CreationDate\(D:[^)]*\)|/ID\[<\w+><\w+>\]"
    return re.sub(stamps, lambda found: b" " * len(found[0]), buffer.getvalue())


def _rendered(page: Any) -> Image.Image:
    """With a palette, which halves the size. The commonest colour, the paper's, is kept pure white."""
    image = page.render(scale=DPI / 72, rev_byteorder=True).to_pil().quantize(method=Image.Quantize.FASTOCTREE)
    palette, paper = image.getpalette(), image.getpixel((0, 0))
    palette[3 * paper : 3 * paper + 3] = 255, 255, 255
    image.putpalette(palette)
    return image


def _png(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=4, dpi=(DPI, DPI))
    return buffer.getvalue()


def _tile(image: Image.Image, cell: Box, targets: list[dict[str, Any]]) -> Tile:
    left, top, width, height = (round(DPI * length) for length in cell)
    part = image.crop((left, top, min(left + width, image.width), min(top + height, image.height)))
    size = round(UNITS * cell.width), round(UNITS * cell.height)
    return Tile(_png(part), *size, math.ceil(UNITS * image.width / DPI), targets)


def _targets_by_cell(sheet: Sheet) -> list[tuple[Box, list[dict[str, Any]]]]:
    found: dict[Box, list[dict[str, Any]]] = {cell: [] for cell in sheet.cells}
    height = sheet.get_figheight()
    for target in sheet.targets:
        (left, bottom), (right, top) = target.panel.bbox.get_points() / sheet.dpi
        frame = Box(left, height - top, right - left, top - bottom)
        cell = next(c for c in sheet.cells if 0 <= left - c.left < c.width and 0 <= frame.top - c.top < c.height)
        if (located := _located(target, frame, cell))["x"]:
            found[cell].append(located)
    return list(found.items())


def _located(target: Target, frame: Box, cell: Box) -> dict[str, Any]:
    """A mark outside its panel is left out. A curve keeps such points, since it may cross the panel between them."""
    panel = target.panel
    known = np.flatnonzero(np.isfinite(target.x) & np.isfinite(target.y))
    shares = (panel.transData - panel.transAxes).transform(np.column_stack([target.x, target.y])[known])
    shown = (np.abs(shares - 0.5) <= (20 if target.joined else 0.505)).all(axis=1)
    box = UNITS * np.array([frame.left - cell.left, frame.top - cell.top, frame.width, frame.height])
    x, y = box[0] + box[2] * shares[shown, 0], box[1] + box[3] * (1 - shares[shown, 1])
    names, analyses = [str(name) for name in target.names[known[shown]]], target.analyses[known[shown]]
    return {
        "box": box.round().astype(int).tolist(),
        "x": x.round().astype(int).tolist(),
        "y": y.round().astype(int).tolist(),
        "analyses": _once_if_equal(analyses.astype(int).tolist()),
        "names": _once_if_equal(names),
        "joined": target.joined,
    }


def _once_if_equal(values: list[Any]) -> list[Any]:
    return values[:1] if len(set(values)) == 1 else values
