"""Finding out what a built model is like, and whether it makes sense."""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.findings import doubt, to_json
from fragilis.models.blueprint import Blueprint, Layout, Parts
from fragilis.solver.process import storeys
from fragilis.solver.process.build import model_size
from fragilis.solver.process.damping import Decay, free_vibration, rayleigh
from fragilis.solver.process.doubts import broken_ties, period_doubts, script_doubts
from fragilis.solver.process.forks import in_a_copy
from fragilis.solver.process.gauges import check_gauges
from fragilis.solver.process.mesh import Mesh
from fragilis.solver.process.modal import Freedoms, Mode, find_modes, is_rigid, lateral_modes
from fragilis.solver.process.opensees import ops
from fragilis.solver.process.pushover import initial_stiffness
from fragilis.solver.process.sketch import sketch_of
from fragilis.solver.process.stepping import NEWTON, PATIENT_KRYLOV, general_system
from fragilis.solver.process.systems import choose_system
from fragilis.units import Array

DEFAULT_DAMPING = 0.05
_SECONDS_A_NODE = 1e-4
"""A guess at the cost of a step, where none could be timed."""
_LOOSER_TOLERANCES = (1e-7, 1e-6, 1e-5)


def survey(blueprint: Blueprint) -> Layout:
    mesh, freedoms, scripted = Mesh(), Freedoms(), blueprint.get("scripted")
    view = storeys.Elevation(mesh, scripted["vertical"] if scripted else mesh.vertical()[0])
    constraints = (scripted["constraints"] or mesh.default_handler()) if scripted else ["Plain"]
    free_masses = {
        axis: freedoms.lateral_masses(axis) * ~np.isin(freedoms.nodes, mesh.supports(axis))
        for axis in range(1, mesh.dimensions + 1)
    }
    directions = storeys.swaying_directions(blueprint, view, {axis: mass.sum() for axis, mass in free_masses.items()})
    modes = find_modes(freedoms, {direction: free_masses[direction] for direction in directions}, constraints)
    rigid = [direction for direction in directions if is_rigid(modes, direction)]
    if blueprint["directions"] or rigid == directions:
        rigid = []
    lateral = {direction: lateral_modes(modes, direction) for direction in directions if direction not in rigid}
    direction, first_modes = next(iter(lateral.items()))
    layout = _floors_and_masses(blueprint, view, freedoms, free_masses[direction], lateral, constraints)

    if blueprint["damping"] is not None or not scripted or scripted["damping"] == "unset":
        ratio = DEFAULT_DAMPING if blueprint["damping"] is None else blueprint["damping"]
        layout["rayleigh"] = coefficients = rayleigh(freedoms, first_modes, ratio, blueprint["damping_stiffness"])
        ops.rayleigh(*coefficients)
    if scripted:
        check_gauges(layout["components"])
    layout["system"] = choose_system(blueprint, layout, mesh, freedoms, first_modes[0])
    _measure_damping(blueprint, layout, freedoms, first_modes[0])
    if scripted or mesh.dimensions > 1 or len(layout["heights"]) > 1:
        drawn = modes if layout["corners"] else first_modes
        layout["sketch"] = sketch_of(view, layout, freedoms, drawn, blueprint["metres"])

    layout["notes"] += period_doubts(layout, blueprint["metres"])
    layout["notes"] += [f"it is all but rigid along direction {axis}, so it is not shaken there" for axis in rigid]
    if scripted:
        dominant = [along[0] for along in lateral.values()]
        layout["notes"] += broken_ties(blueprint["commands"], view, freedoms, dominant, constraints[0])
        layout["notes"] += script_doubts(blueprint, layout, view)
        layout["understood"] = _understood(blueprint, layout, view)
    layout["findings"] = to_json(doubt("untyped", text, "") for text in layout["notes"])
    layout["stiffness"] = initial_stiffness(blueprint, layout)
    return layout


def _floors_and_masses(
    blueprint: Blueprint,
    view: storeys.Elevation,
    freedoms: Freedoms,
    free_mass: Array,
    modes_by_direction: dict[int, list[Mode]],
    constraints: list[Any],
) -> Layout:
    """The layout, but for what takes an analysis to find. `free_mass` can move along the first direction."""
    directions, lateral = list(modes_by_direction), list(modes_by_direction.values())
    given = storeys.given_floors(blueprint, view, directions[0])
    masses = {node: mass for node, mass in freedoms.along(free_mass, directions[0]).items() if mass > 0}
    sway = freedoms.along(lateral[0][0].shape, directions[0])
    floors = given or storeys.find_floors(view, directions[0], masses, sway, blueprint["metres"])
    heights = storeys.storey_heights(blueprint["heights"], floors, view)
    shape = np.cumsum([0.0, *heights]) / sum(heights)
    levels = {node: view.level(node, floors) for node in masses}
    pushed = {node: mass * shape[levels[node]] for node, mass in masses.items() if levels[node]}
    if not pushed:
        raise InputError("no mass lies at the floor nodes' levels")
    tonnes = np.bincount(list(levels.values()), list(masses.values()), len(floors))
    tonnes = tonnes * blueprint["kilonewtons"] / blueprint["metres"]
    supports = [view.mesh.supports(direction) for direction in directions]
    base_moves = any(floors[0] not in nodes for nodes in supports)
    parts = blueprint.get("parts") or Parts(components=[], mechanisms=[], failures=[])
    return Layout(
        **parts,
        floors=floors,
        heights=heights,
        directions=directions,
        supports=supports,
        base_moves=base_moves,
        corners=storeys.find_corners(view, floors, directions),
        size=model_size(),
        constraints=constraints,
        system=general_system(),
        least_tolerance=0.0,
        periods=[float(f"{mode.period:.6g}") for mode in lateral[0]],
        period=float(f"{math.prod(along[0].period for along in lateral) ** (1 / len(lateral)):.6g}"),
        first_periods=[float(f"{along[0].period:.6g}") for along in lateral],
        rayleigh=None,
        damping=math.nan,
        masses=tonnes[1:].tolist(),
        base_mass=float(tonnes[0]) if base_moves else 0.0,
        weight=_weight(view) * blueprint["kilonewtons"],
        shape=shape[1:].tolist(),
        loads=[(node, float(load / sum(pushed.values()))) for node, load in pushed.items()],
        stiffness=math.nan,
        sketch=None,
        sources={},
        understood=[],
        notes=[],
        findings=[],
        corrections=[],
        step_seconds=math.nan,
    )


def _weight(view: storeys.Elevation) -> float:
    if not view.vertical:
        return 0.0
    ops.reactions()
    return abs(sum(ops.nodeReaction(node, view.vertical) for node in view.mesh.supports(view.vertical)))


def _measure_damping(blueprint: Blueprint, layout: Layout, freedoms: Freedoms, mode: Mode) -> None:
    """By free vibration. If rounding keeps a script's model from converging, its tolerance is loosened."""
    scripted = "scripted" in blueprint
    for tolerance, algorithm in product((0.0, *_LOOSER_TOLERANCES) if scripted else (0.0,), (NEWTON, PATIENT_KRYLOV)):
        layout["least_tolerance"] = tolerance
        if decay := in_a_copy(partial(free_vibration, blueprint, layout, freedoms, mode, algorithm)):
            break
    else:
        layout["least_tolerance"] = 0.0
        decay = Decay(freedoms.damping_ratio(mode), _SECONDS_A_NODE * layout["size"][0])
        if scripted:
            layout["notes"].append(
                "not even a small free vibration of it converges, so the damping shown is only that of its damping "
                "matrix; look for a node that nothing holds, or for members that are far stiffer than the rest"
            )
    damping, layout["step_seconds"] = decay
    layout["damping"] = round(damping, 4) + 0.0  # never -0.0


def _understood(blueprint: Blueprint, layout: Layout, view: storeys.Elevation) -> list[str]:
    floors, directions = layout["floors"], " and ".join(map(str, layout["directions"]))
    heights = listed((f"{height * blueprint['metres']:.3g}" for height in layout["heights"]), 60)
    origin = "as given" if blueprint["floors"] else "from the masses; `floors` names others"
    up = f"axis {view.vertical} points up" if view.vertical else "it has no vertical axis"
    found = [
        f"{layout['size'][0]:,} nodes and {layout['size'][1]:,} elements; {up}; shaken along {directions}",
        f"the floors are the nodes {listed(floors, 60)} ({origin}), with storeys of {heights} m",
        f"the constraint handler is {layout['constraints'][0]}, and the linear solver {layout['system']}",
    ]
    if layout["weight"]:
        found.append(f"the supports carry {layout['weight']:,.5g} kN")
    if layout["base_moves"]:
        found.append(f"the base node {floors[0]} moves; its displacement is `isolator_displacement`, and not drift")
    if layout["corners"]:
        found.append("drift is also measured at the edges of the plan, as `corner_drift`")
    return found
