"""Our results beside the published ones, as tables numbered like the source's."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import published
import xarray as xr
from measures import spectral_ratios
from scipy.stats import gmean

from fragilis.report.pushover import ductility_tables
from fragilis.report.table import Table

Results = dict[str, Path]


def _read(results: Results, study: str, name: str) -> xr.Dataset:
    return xr.load_dataset(results[study] / f"{name}.nc")


def _table(number: str, keys: list[str], compared: list[str], rows: list[tuple[list[Any], Any, Any]]) -> Table:
    """Each row holds its labels, our values and the source's."""
    headings = [*keys, *(heading for name in compared for heading in (name, f"{name}, published"))]
    cells = [[*labels, *(cell for pair in zip(ours, theirs) for cell in pair)] for labels, ours, theirs in rows]
    # As objects, counts stay whole numbers beside the NaN of one that was not published.
    return Table(f"table-{number}", f"Table {number}", pd.DataFrame(cells, columns=headings, dtype=object))


def _items(content: xr.Dataset, *names: str) -> list[Any]:
    return [content[name].item() for name in names]


def _fits(results: Results, study: str) -> xr.Dataset:
    curve = ["median", "median_lower", "median_upper", "beta", "beta_modelling", "n_analyses", "period"]
    risk = ["rate", "demand_im", "capacity_im", "dcfd_passes", "outcome", "flags"]
    return _read(results, study, "fragility")[curve].merge(_read(results, study, "risk")[risk])


def _warning(fit: xr.Dataset) -> str:
    return "yes" if fit["flags"].item() else ""


def _columns(results: Results, number: str, study: str, model: str, table: dict[str, Any]) -> Table:
    found = _read(results, study, "pushover").sel(model=model)
    rows = [([name], _items(found.sel(column=name), "vy", "vn", "vp", "category"), row) for name, row in table.items()]
    return _table(number, ["column"], ["Vy (kN)", "Vn (kN)", "Vp (kN)", "category"], rows)


def _procedures(results: Results) -> Table:
    fits = {label: _fits(results, "transverse").sel(procedure=label) for label in published.TABLE_4_2}
    rows = [
        ([label, _warning(fit)], _items(fit, "median", "beta", "n_analyses", "rate"), published.TABLE_4_2[label])
        for label, fit in fits.items()
    ]
    return _table("4.2", ["procedure", "warning"], ["median (g)", "β", "analyses", "rate"], rows)


def _uncertainty(results: Results) -> Table:
    rows = []
    for study in (study for study in results if study.startswith("longitudinal")):
        for label in (fits := _fits(results, study))["procedure"].values.tolist():
            fit, theirs = fits.sel(procedure=label), published.TABLE_5_5.get((study, label), (math.nan, math.nan))
            labels = [study, label, _warning(fit), *_items(fit, "median", "beta", "beta_modelling")]
            rows.append((labels, _items(fit, "n_analyses", "rate"), theirs))
    return _table(
        "5.5", ["study", "procedure", "warning", "median (g)", "β", "β modelling"], ["analyses", "rate"], rows
    )


def _ductilities(results: Results) -> Iterator[Table]:
    """The source's ductility is "at the collapse level", which is taken to be the first axial failure."""
    ours = next(ductility_tables(_read(results, "retrofit", "pushover"))).frame.set_index("model")
    ours = ours.reindex(list(published.TABLE_6_2))
    values, ratios = ours[["vy", "vmax", "vu", "va", "ductility_axial"]], ours / ours.loc["bare"]
    shears = ["first yield (kN)", "peak (kN)", "first ultimate (kN)", "first axial failure (kN)"]
    rows = [([name], values.loc[name], theirs) for name, theirs in published.TABLE_6_2.items()]
    yield _table("6.2", ["model"], [*shears, "ductility"], rows)
    relative = [
        (
            [name, *ratios.loc[name, ["ductility_ultimate", "ductility_axial"]]],
            ratios.loc[name, ["vy", "vu", "va"]],
            row,
        )
        for name, row in published.TABLE_6_3.items()
    ]
    yield _table("6.3", ["model", "μu ratio", "μa ratio"], ["Vy ratio", "Vu ratio", "Va ratio"], relative)


def _retrofit_fits(results: Results, study: str, label: str) -> Iterator[tuple[list[str], xr.Dataset, Any]]:
    """With the median in the source's measure too, since a frame's Sa(T1) changes with its T1."""
    fits, records = _fits(results, study).sel(procedure=label), _read(results, study, label)["record"].values
    for name in fits["model"].values.tolist():
        own = fits.sel(model=name)
        ratios = spectral_ratios(records, own["period"].item(), published.PERIODS[name])
        own["median_at_published_period"] = own["median"] * gmean(ratios)
        for state, theirs in zip(("IO", "LS", "CP"), published.TABLE_6_4[name]):
            yield [name, state, label], own.sel(limit_state=state), theirs


def _retrofits(results: Results) -> Iterator[Table]:
    cases = [*_retrofit_fits(results, "retrofit", "adaptive"), *_retrofit_fits(results, "retrofit-cloud", "cloud")]
    ours = "median_lower", "median_upper", "median_at_published_period"
    rows = [
        ([*labels, _warning(fit), *_items(fit, *ours)], _items(fit, "median", "beta"), theirs)
        for labels, fit, theirs in cases
    ]
    keys = ["model", "level", "procedure", "warning", "median, lower", "median, upper", "median at the published T1"]
    yield _table("6.4", keys, ["median (g)", "β"], rows)
    verdicts = {1.0: "pass", 0.0: "fail"}
    checks: list[tuple[list[Any], Any, Any]] = [
        (
            [
                *labels,
                *_items(fit, "demand_im", "capacity_im"),
                verdicts.get(fit["dcfd_passes"].item(), "unknown"),
                fit["outcome"].item(),
            ],
            [],
            [],
        )
        for labels, fit, _ in cases
    ]
    headings = ["demand (g)", "factored capacity (g)", "verdict", "with band and flags"]
    yield _table("6.5", ["model", "level", "procedure", *headings], [], checks)


def _periods(results: Results) -> Table:
    periods = _read(results, "retrofit", "fragility")["period"]
    rows = [([name], [periods.sel(model=name).item()], [theirs]) for name, theirs in published.PERIODS.items()]
    return _table("periods", ["model"], ["T1 (s)"], rows)


def _choices(results: Results) -> Table:
    """The source takes the cheapest option that passes DCFD. fragilis also asks that the bands show it to be safe."""
    risk = _read(results, "retrofit", "risk")
    passing = (risk["dcfd_passes"].sel(procedure="adaptive") == 1).all("limit_state")
    rows = []
    for life, theirs in published.CHOICES.items():
        costs = risk["total_cost"].sel(life=life).to_series()
        offers = costs[passing.to_series()].dropna()
        labels = [life, costs.idxmin(), risk["cheapest"].sel(life=life).item() or "none"]
        rows.append((labels, [offers.idxmin() if len(offers) else "none"], [theirs]))
    keys = ["remaining life (years)", "cheapest", "cheapest that is shown to be safe"]
    return _table("choices", keys, ["cheapest that passes DCFD"], rows)


def retrofit_tables(results: Results) -> Iterator[Table]:
    yield from _retrofits(results)
    yield _periods(results)
    yield _choices(results)


def tables(results: Results) -> Iterator[Table]:
    yield _columns(results, "2.1", "longitudinal", "longitudinal", published.TABLE_2_1)
    yield _columns(results, "2.2", "transverse", "transverse", published.TABLE_2_2)
    yield _procedures(results)
    yield _uncertainty(results)
    yield from _ductilities(results)
    yield from retrofit_tables(results)
