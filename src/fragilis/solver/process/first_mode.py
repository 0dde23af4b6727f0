"""Pushing a model over under loads in proportion to mass times its first mode, as FEMA P695 (2009) asks."""

from typing import Any

import numpy as np

from fragilis.models.blueprint import Blueprint, Layout
from fragilis.solver.process.freedoms import Freedoms
from fragilis.solver.process.mesh import Mesh
from fragilis.solver.process.modal import corrected_modes, find_modes, lateral_modes
from fragilis.solver.process.pushover import push


def push_in_first_mode(blueprint: Blueprint, layout: Layout, request: dict[str, Any]) -> dict[str, Any]:
    """Along `request["direction"]`. The curve also has `c0`, which turns Sd into roof displacement (eq. 6-8)."""
    direction, freedoms = request["direction"], Freedoms()
    masses = freedoms.lateral_masses(direction) * ~np.isin(freedoms.nodes, Mesh().supports(direction))
    modes = find_modes(freedoms, {direction: masses}, layout["constraints"])
    if "scripted" in blueprint:
        modes = corrected_modes(freedoms, {direction: masses}, layout["constraints"], modes) or modes
    mode = lateral_modes(modes, direction)[0]
    shape = mode.shape / freedoms.along(mode.shape, direction)[layout["floors"][-1]]
    forces = masses * shape
    loads = [(node, force / forces.sum()) for node, force in freedoms.along(forces, direction).items() if force]
    first = layout["directions"].index(direction)
    turned = layout.copy()
    turned["loads"] = loads
    turned["directions"] = layout["directions"][first:] + layout["directions"][:first]
    turned["supports"] = layout["supports"][first:] + layout["supports"][:first]
    curve = push(blueprint, turned, request)["curve"]
    kept = {key: curve[key] for key in ("roof_displacement", "base_shear", "collapsed", "end")}
    return {"status": "ok", "curve": kept | {"c0": float(forces.sum() / (forces @ shape)), "period": mode.period}}
