"""Writing figures, and cutting them into the page's tiles."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from fragilis.drawing.plot import Box, Plot, Sheet, Target
from fragilis.drawing.style import styled

DPI = 160
UNITS = 100
"""Positions in a tile are whole hundredths of an inch."""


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
    for plot in plots:
        with styled():
            sheet = plot.sheet()
            sheet.savefig(folder / f"{plot.name}.pdf", dpi=DPI, metadata={"CreationDate": None})
            sheet.savefig(png := io.BytesIO(), format="png", dpi=DPI, pil_kwargs={"compress_level": 0})
        image = _with_palette(Image.open(png))
        (folder / f"{plot.name}.png").write_bytes(_png(image))
        tiles[plot.name] = [_tile(image, cell, targets) for cell, targets in _targets_by_cell(sheet)]
    return tiles


def _with_palette(image: Image.Image) -> Image.Image:
    """It halves the size of the page. The paper's colour is kept pure white."""
    image = image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    image.putpalette([255 if level > 250 else level for level in image.getpalette() or ()])
    return image


def _png(image: Image.Image) -> bytes:
    image.save(buffer := io.BytesIO(), "png", compress_level=4, dpi=(DPI, DPI))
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
