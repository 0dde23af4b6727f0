"""Finding out what a built model is like, and whether it makes sense."""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fragilis.errors import InputError, listed
from fragilis.findings import collected_findings, doubt, note, tell, to_json
from fragilis.models.blueprint import Blueprint, Layout, Parts
from fragilis.models.second_order import needs_weight
from fragilis.solver.process import storeys
from fragilis.solver.process.build import model_size
from fragilis.solver.process.columns import find_columns
from fragilis.solver.process.damping import Decay, dashpot_ratios, design_damping, free_vibration, matrix_ratio
from fragilis.solver.process.doubts import doubt_period, doubt_script
from fragilis.solver.process.forks import in_a_copy
from fragilis.solver.process.freedoms import Freedoms
from fragilis.solver.process.gauges import check_gauges
from fragilis.solver.process.gravity import carried_weight, refuse_idle_loads, supported_weight
from fragilis.solver.process.ground_load import ground_load, refuse_ignored_mass
from fragilis.solver.process.mesh import Mesh
from fragilis.solver.process.modal import Mode, corrected_modes, find_modes, first_modes, is_rigid, lateral_modes
from fragilis.solver.process.opensees import ops
from fragilis.solver.process.pushover import initial_stiffness
from fragilis.solver.process.remarks import tell_remarks
from fragilis.solver.process.sketch import sketch_of
from fragilis.solver.process.stepping import NEWTON, PATIENT_KRYLOV, general_system
from fragilis.solver.process.systems import choose_system
from fragilis.solver.process.ties import handler_error, refuse_absent_ties, refuse_loose_ties
from fragilis.study.models import DEFAULT_DAMPING
from fragilis.units import Array, G

_SECONDS_A_NODE = 1e-4
"""A guess at the cost of a step, where none could be timed."""
_LOOSER_TOLERANCES = (1e-7, 1e-6, 1e-5)


def survey(blueprint: Blueprint, remarks: list[str]) -> Layout:
    """`remarks` are what OpenSees printed while it built the model."""
    with collected_findings() as findings:
        layout = _layout(blueprint)
        if "scripted" in blueprint:
            tell_remarks(remarks)
    layout["findings"] = to_json(findings)
    return layout


def _layout(blueprint: Blueprint) -> Layout:
    """A script's model may hold anything, so what OpenSees makes of it is proved. The tests prove fragilis's own."""
    mesh, freedoms, scripted = Mesh(), Freedoms(), blueprint.get("scripted")
    view = storeys.Elevation(mesh, scripted["vertical"] if scripted else mesh.vertical()[0])
    constraints = (scripted["constraints"] or mesh.default_handler()) if scripted else ["Plain"]
    free_masses = {
        axis: freedoms.lateral_masses(axis) * ~np.isin(freedoms.nodes, mesh.supports(axis))
        for axis in range(1, mesh.dimensions + 1)
    }
    totals = {axis: float(mass.sum()) for axis, mass in free_masses.items()}
    if scripted:
        refuse_ignored_mass(blueprint["commands"], freedoms, max(totals.values()), G / blueprint["metres"])
        refuse_idle_loads(blueprint["commands"], mesh)
        refuse_absent_ties(blueprint["commands"], mesh)
    shaken = {direction: free_masses[direction] for direction in storeys.swaying_directions(blueprint, view, totals)}
    found = _modes(mesh, freedoms, shaken, constraints)
    corrected = corrected_modes(freedoms, shaken, constraints, found) if scripted else None
    modes = corrected or found
    lateral = _modes_by_direction(blueprint, modes, list(shaken))
    firsts = first_modes(modes, list(lateral))
    if scripted:
        refuse_loose_ties(blueprint["commands"], mesh, freedoms, firsts, constraints[0])
    direction = next(iter(lateral))
    layout = _floors_and_masses(blueprint, view, freedoms, free_masses[direction], lateral, constraints)
    if corrected:
        layout["corrections"].append("modes")
        periods = f"{found[0].period:.4g} s, where the model's own stiffness and inertia give {modes[0].period:.4g} s"
        tell(note("modes-corrected", f"OpenSees's eigensolver gives a first period of {periods}. Those are used"))
    if scripted:
        check_gauges(layout["components"])
        _prove_ground_load(blueprint, layout, view)
        _choose_columns(layout, view, freedoms, lateral)

    if blueprint["damping"] is not None or not scripted or scripted["damping"] == "unset":
        _damp(blueprint, layout, mesh, freedoms, lateral, firsts)
    layout["system"] = choose_system(blueprint, layout, mesh, freedoms, firsts[0])
    _measure_damping(blueprint, layout, freedoms, firsts)
    if scripted or mesh.dimensions > 1 or len(layout["heights"]) > 1:
        drawn = modes if layout["corners"] and mesh.dimensions == 3 else lateral[direction]
        layout["sketch"] = sketch_of(view, layout, freedoms, drawn, blueprint["metres"])

    doubt_period(layout, blueprint["metres"])
    if scripted:
        doubt_script(blueprint, layout, view)
        layout["understood"] = _understood(blueprint, layout, view)
    layout["stiffness"] = initial_stiffness(blueprint, layout)
    return layout


def _modes(mesh: Mesh, freedoms: Freedoms, shaken: dict[int, Array], constraints: list[Any]) -> list[Mode]:
    """A model that is a mechanism under its own handler, and stands under another, has ties that do not hold."""
    try:
        return find_modes(freedoms, shaken, constraints)
    except InputError:
        if not mesh.ties or constraints == mesh.default_handler():
            raise
        find_modes(freedoms, shaken, mesh.default_handler())
        raise handler_error("its ties do not hold", mesh, constraints[0]) from None


def _modes_by_direction(blueprint: Blueprint, modes: list[Mode], directions: list[int]) -> dict[int, list[Mode]]:
    rigid = [direction for direction in directions if is_rigid(modes, direction)]
    if blueprint["directions"] or rigid == directions:
        rigid = []
    for direction in rigid:
        tell(note("rigid-direction", f"it is all but rigid along direction {direction}, so it is not shaken there"))
    return {direction: lateral_modes(modes, direction) for direction in directions if direction not in rigid}


def _prove_ground_load(blueprint: Blueprint, layout: Layout, view: storeys.Elevation) -> None:
    gravity = G / blueprint["metres"]
    measured = [ground_load(direction, gravity) for direction in layout["directions"]]
    if faulty := sorted({kind for each in measured for kind in each.faulty}):
        layout["ground_loads"] = [each.loads for each in measured]
        layout["corrections"].append("ground-load")
        problem = (
            f"OpenSees's UniformExcitation does not load its {listed(faulty)} elements by their mass times the "
            "ground's acceleration, so fragilis applies that load to the nodes"
        )
        tell(note("ground-load-corrected", problem))
    weighs_by_acceleration = any(command[:2] == ["pattern", "UniformExcitation"] for command in blueprint["commands"])
    if weighs_by_acceleration and view.vertical and (faulty := ground_load(view.vertical, gravity).faulty):
        raise InputError(
            f"its weight is a UniformExcitation, which OpenSees applies wrongly to {listed(faulty)} elements; define "
            "that pattern after all the elements, and fragilis puts it right"
        )


def _choose_columns(
    layout: Layout, view: storeys.Elevation, freedoms: Freedoms, lateral: dict[int, list[Mode]]
) -> None:
    layout["corners"], corrected = find_columns(view, layout["floors"], layout["heights"], freedoms, lateral)
    if corrected:
        layout["corrections"].append("columns")


def _damp(
    blueprint: Blueprint,
    layout: Layout,
    mesh: Mesh,
    freedoms: Freedoms,
    lateral: dict[int, list[Mode]],
    firsts: list[Mode],
) -> None:
    ratio = DEFAULT_DAMPING if blueprint["damping"] is None else blueprint["damping"]
    axes = list(dict.fromkeys([*lateral, *range(1, mesh.dimensions + 1)]))
    damping = design_damping(freedoms, list(lateral.values()), firsts, axes, ratio, blueprint["damping_stiffness"])
    layout["rayleigh"], layout["dashpots"] = damping.rayleigh, damping.dashpots
    ops.rayleigh(*damping.rayleigh)
    if damping.corrected:
        layout["corrections"].append("damping")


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
    isolators = storeys.isolators(view, sway, blueprint["metres"]) if "scripted" in blueprint else ""
    carried = carried_weight(view, floors, directions[0], second_order=bool(needs_weight(blueprint["commands"])))
    return Layout(
        **parts,
        floors=floors,
        heights=heights,
        directions=directions,
        supports=supports,
        base_moves=base_moves,
        corners=[],
        size=model_size(),
        constraints=constraints,
        system=general_system(),
        least_tolerance=0.0,
        periods=[float(f"{mode.period:.6g}") for mode in lateral[0]],
        period=float(f"{math.prod(along[0].period for along in lateral) ** (1 / len(lateral)):.6g}"),
        first_periods=[float(f"{along[0].period:.6g}") for along in lateral],
        rayleigh=None,
        dashpots=[],
        dampings=[],
        damping=math.nan,
        isolated_by=isolators or ("the springs under its base" if base_moves else ""),
        ground_loads=[],
        masses=tonnes[1:].tolist(),
        base_mass=float(tonnes[0]) if base_moves else 0.0,
        whole_mass=float(tonnes.sum()),
        weight=abs(supported_weight(view)) * blueprint["kilonewtons"],
        carried=carried * blueprint["kilonewtons"],
        shape=shape[1:].tolist(),
        loads=[(node, float(load / sum(pushed.values()))) for node, load in pushed.items()],
        stiffness=math.nan,
        sketch=None,
        sources={},
        understood=[],
        findings=[],
        corrections=[],
        step_seconds=math.nan,
    )


def _measure_damping(blueprint: Blueprint, layout: Layout, freedoms: Freedoms, firsts: list[Mode]) -> None:
    decays = [_decay(blueprint, layout, freedoms, mode) for mode in firsts]
    layout["dampings"] = [round(decay.damping, 4) + 0.0 for decay in decays]  # never -0.0
    layout["damping"], layout["step_seconds"] = layout["dampings"][0], decays[0].step_seconds


def _decay(blueprint: Blueprint, layout: Layout, freedoms: Freedoms, mode: Mode) -> Decay:
    """By free vibration. If rounding keeps a script's model from converging, its tolerance is loosened."""
    scripted, least = "scripted" in blueprint, layout["least_tolerance"]
    looser = [tolerance for tolerance in _LOOSER_TOLERANCES if scripted and tolerance > least]
    for tolerance, algorithm in product((least, *looser), (NEWTON, PATIENT_KRYLOV)):
        layout["least_tolerance"] = tolerance
        if decay := in_a_copy(partial(free_vibration, blueprint, layout, freedoms, mode, algorithm)):
            return Decay(*decay)
    layout["least_tolerance"] = least
    if scripted:
        problem = "not even a small free vibration of it converges, so the damping shown is that of its damping matrix"
        remedy = "Look for a node that nothing holds, or for members that are far stiffer than the rest"
        tell(doubt("no-free-vibration", problem, remedy))
    ratio = matrix_ratio(freedoms, mode) + dashpot_ratios(freedoms, [mode], layout["dashpots"])[0]
    return Decay(float(ratio), _SECONDS_A_NODE * layout["size"][0])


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
    if len(layout["dampings"]) > 1:
        ratios = [f"{ratio:.1%} along {axis}" for axis, ratio in zip(layout["directions"], layout["dampings"])]
        found.append(f"the damping is {' and '.join(ratios)}")
    if layout["dashpots"]:
        found.append("dashpots to the ground make up the damping that Rayleigh's two terms cannot give")
    if layout["base_moves"]:
        found.append(f"the base node {floors[0]} moves; its displacement is `isolator_displacement`, and not drift")
    if layout["corners"]:
        found.append("drift is also measured at its columns, as `corner_drift`, and the worst meets a limit on drift")
    return found
