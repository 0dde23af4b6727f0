"""Finding out what a built model is like, and whether it makes sense."""

import math
from functools import partial

import numpy as np

from fragilis.errors import InputError, listed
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

DEFAULT_DAMPING = 0.05
_SECONDS_A_NODE = 1e-4
"""A guess at the cost of a step, where none could be timed."""
_LOOSER_TOLERANCES = (1e-7, 1e-6, 1e-5)


def survey(blueprint: Blueprint) -> Layout:
    mesh, freedoms, scripted = Mesh(), Freedoms(), blueprint.get("scripted")
    view = storeys.Elevation(mesh, scripted["vertical"] if scripted else mesh.vertical()[0])
    constraints = (scripted["constraints"] or mesh.default_handler()) if scripted else ["Plain"]
    free = {
        axis: freedoms.lateral_masses(axis) * ~np.isin(freedoms.nodes, mesh.supports(axis))
        for axis in range(1, mesh.dimensions + 1)
    }
    directions = storeys.swaying_directions(blueprint, view, {axis: own.sum() for axis, own in free.items()})
    floors = blueprint["floors"] and storeys.given_floors(
        blueprint["floors"], view, directions[0], bool(blueprint["heights"])
    )
    modes = find_modes(freedoms, {direction: free[direction] for direction in directions}, constraints)
    rigid = [direction for direction in directions if is_rigid(modes, direction)]
    if blueprint["directions"] or rigid == directions:
        rigid = []
    directions = [direction for direction in directions if direction not in rigid]
    lateral = [lateral_modes(modes, direction) for direction in directions]
    first = lateral[0][0]

    masses = {node: mass for node, mass in freedoms.along(free[directions[0]], directions[0]).items() if mass > 0}
    sway = freedoms.along(first.shape, directions[0])
    floors = floors or storeys.find_floors(view, directions[0], masses, sway, blueprint["metres"])
    heights = storeys.storey_heights(blueprint["heights"], floors, view)
    shape = np.cumsum([0.0, *heights]) / sum(heights)
    levels = {node: view.level(node, floors) for node in masses}
    pushed = {node: mass * shape[levels[node]] for node, mass in masses.items() if levels[node]}
    if not pushed:
        raise InputError("no mass lies at the floor nodes' levels")
    tonnes = np.bincount(list(levels.values()), list(masses.values()), len(floors))
    tonnes = tonnes * blueprint["kilonewtons"] / blueprint["metres"]
    supports = [mesh.supports(direction) for direction in directions]
    base_moves = any(floors[0] not in own for own in supports)
    parts = blueprint.get("parts") or Parts(components=[], mechanisms=[], failures=[])
    layout = Layout(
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
        step_seconds=math.nan,
    )
    if blueprint["damping"] is not None or not scripted or scripted["damping"] == "unset":
        ratio = DEFAULT_DAMPING if blueprint["damping"] is None else blueprint["damping"]
        layout["rayleigh"] = coefficients = rayleigh(freedoms, lateral[0], ratio, blueprint["damping_stiffness"])
        ops.rayleigh(*coefficients)
    if scripted:
        check_gauges(layout["components"])
    layout["system"] = choose_system(blueprint, layout, mesh, freedoms, first)
    decay = _vibrate(blueprint, layout, freedoms, first)
    damping, layout["step_seconds"] = decay or (freedoms.damping_ratio(first), _SECONDS_A_NODE * len(mesh.nodes))
    layout["damping"] = round(damping, 4) + 0.0  # never -0.0
    if scripted or mesh.dimensions > 1:
        drawn = modes if mesh.dimensions == 3 and layout["corners"] else lateral[0]
        layout["sketch"] = sketch_of(view, layout, freedoms, drawn, blueprint["metres"])
    layout["notes"] = period_doubts(layout, blueprint["metres"])
    layout["notes"] += [
        f"it is all but rigid along direction {direction}, so it is not shaken there" for direction in rigid
    ]
    if scripted and not decay:
        layout["notes"].append(
            "not even a small free vibration of it converges, so its damping is only that of its damping matrix; look "
            "for a node that nothing holds, or for members that are far stiffer than the rest"
        )
    if scripted:
        dominant = [along[0] for along in lateral]
        layout["notes"] += broken_ties(blueprint["commands"], view, freedoms, dominant, constraints[0])
        layout["notes"] += script_doubts(blueprint, layout, view)
        layout["understood"] = _understood(blueprint, layout, view)
    layout["stiffness"] = initial_stiffness(blueprint, layout)
    return layout


def _weight(view: storeys.Elevation) -> float:
    if not view.vertical:
        return 0.0
    ops.reactions()
    return abs(sum(ops.nodeReaction(node, view.vertical) for node in view.mesh.supports(view.vertical)))


def _vibrate(blueprint: Blueprint, layout: Layout, freedoms: Freedoms, mode: Mode) -> Decay | None:
    """The free vibration of a mode. If rounding keeps a script's from converging, its tolerance is loosened."""
    for tolerance in (0.0, *(_LOOSER_TOLERANCES if "scripted" in blueprint else ())):
        layout["least_tolerance"] = tolerance
        for algorithm in (NEWTON, PATIENT_KRYLOV):
            if decay := in_a_copy(partial(free_vibration, blueprint, layout, freedoms, mode, algorithm)):
                return Decay(*decay)
    layout["least_tolerance"] = 0.0
    return None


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
