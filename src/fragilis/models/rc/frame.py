"""A frame as a blueprint: where its members lie, what loads them, and how their deformations are measured."""

import math
from itertools import accumulate, pairwise
from typing import Any

from fragilis.errors import located
from fragilis.models.blueprint import Blueprint, Command, Component, Failure, Gauge, Parts, rounded, significant
from fragilis.models.rc import infill as masonry
from fragilis.models.rc.assembly import Assembly, Place, assemble, column_name, describe_column
from fragilis.models.rc.backbone import Backbone, Factors
from fragilis.models.rc.draft import WALL_SHEAR_DRIFTS, Draft, Pair, gravity
from fragilis.models.rc.hinges import beam_hinges, column_backbone
from fragilis.models.rc.members import Column, Wall
from fragilis.study.frame import Frame
from fragilis.units import G

INNER_MASS = 0.01
"""The share of a joint's mass that each node inside a member gets. Nodes without mass have no equilibrium nearby when a
spring softens, however short the time step."""
COLUMN_HEADINGS = {
    "storey": "storey",
    "line": "line",
    "axial_load": "P (kN)",
    "vy": "Vy (kN)",
    "vn": "Vn (kN)",
    "vp": "Vp (kN)",
    "category": "category",
    "theta_yield": "θ yield",
    "theta_ultimate": "θ ultimate",
    "theta_axial": "θ axial",
}


def frame_blueprint(spec: Frame) -> tuple[Blueprint, list[dict[str, Any]]]:
    """The frame, and a row of properties for each column."""
    parts = assemble(spec)
    curves, builder = backbones(spec, parts), _Builder(spec, parts)
    for place in parts.column_parts:
        builder.add_column(place, curves)
    for place in parts.beams:
        if place in parts.walls:
            builder.add_wall(place)
        else:
            builder.add_beam(place)
    # The masonry is laid once the frame carries its weight.
    builder.draft.commands += gravity(builder.loads)
    for place in parts.infills:
        builder.add_infill(place)
    lines, storeys = range(1, len(spec.bays) + 2), range(1, len(spec.storeys) + 1)
    failures = [
        Failure(
            components=[column_name(spec, (storey, line)) for line in lines], count=len(lines) // 2 + 1, capacity="CP"
        )
        for storey in storeys
    ]
    blueprint = Blueprint(
        commands=rounded(builder.draft.commands),
        parts=Parts(components=builder.components, mechanisms=[], failures=failures),
        base_elements=builder.base,
        metres=1.0,
        kilonewtons=1.0,
        floors=[builder.joints[level, (len(lines) + 1) // 2] for level in (0, *storeys)],
        heights=spec.storeys,
        directions=[1],
        damping=spec.damping,
        damping_stiffness=spec.damping_stiffness,
    )
    return blueprint, [_row(spec, place, column, curves[column]) for place, column in parts.columns.items()]


def backbones(spec: Frame, parts: Assembly) -> dict[Column, Backbone]:
    curves: dict[Column, Backbone] = {}
    for place, columns in parts.column_parts.items():
        with located(describe_column(spec, place)):
            curves |= {column: column_backbone(column, factors_of(spec)) for column in columns}
    return curves


def factors_of(spec: Frame) -> Factors:
    return Factors(spec.shear_strength, spec.shear_displacement, spec.axial_failure)


def part_names(spec: Frame, place: Place, parts: list[Column]) -> list[str]:
    """The shortest part of a column goes by the column's own name."""
    name, lengths = column_name(spec, place), [part.length for part in parts]
    return [name if i == lengths.index(min(lengths)) else f"{name} part {i + 1}" for i in range(len(parts))]


def beam_name(place: Place) -> str:
    return f"B{place[1]}-{place[0]}"


def infill_name(place: Place) -> str:
    return f"I{place[1]}-{place[0]}"


class _Builder:
    """The joints of a frame, and the members added to them so far."""

    def __init__(self, spec: Frame, parts: Assembly) -> None:
        self.spec, self.parts, self.draft = spec, parts, Draft()
        self.xs, self.ys = [0.0, *accumulate(spec.bays)], [0.0, *accumulate(spec.storeys)]
        self.masses = {place: load * (1 + spec.added_mass) / G for place, load in parts.tributary.items()}
        self.joints = {(0, line): self.draft.node(x, 0.0, fixed=True) for line, x in enumerate(self.xs, 1)}
        for (storey, line), mass in self.masses.items():
            own = mass * (1 - self._inner_nodes((storey, line)) * INNER_MASS)
            self.joints[storey, line] = self.draft.node(self.xs[line - 1], self.ys[storey], own)
        self.loads: list[Command] = [
            ["load", self.joints[place], 0.0, -load, 0.0] for place, load in parts.joint_loads.items()
        ]
        self.components: list[Component] = []
        self.base: list[int] = []
        self._wall_tops: dict[Place, int] = {}
        self._between_parts: dict[Place, list[int]] = {}

    def _inner_nodes(self, place: Place) -> int:
        """How many nodes take their mass from a joint: those of the column under it, and of its beams' hinges."""
        storey, line = place
        bays = [bay for bay in ((storey, line - 1), place) if bay in self.parts.beams and bay not in self.parts.walls]
        return 3 * len(self.parts.column_parts[place]) - 1 + (len(bays) if self.spec.members == "hinges" else 0)

    def add_column(self, place: Place, curves: dict[Column, Backbone]) -> None:
        (storey, line), columns = place, self.parts.column_parts[place]
        below, above = (self.parts.zones[level, line].half_height for level in (storey - 1, storey))
        mass = INNER_MASS * self.masses[place]
        levels = accumulate(column.length for column in columns[:-1])
        between = [self.draft.node(self.xs[line - 1], self.ys[storey - 1] + below + level, mass) for level in levels]
        self._between_parts[place] = between
        nodes = [self.joints[storey - 1, line], *between, self.joints[place]]
        for column, name, ends in zip(columns, part_names(self.spec, place, columns), pairwise(nodes)):
            arms = below if ends[0] == nodes[0] else 0.0, above if ends[1] == nodes[-1] else 0.0
            foot = self.draft.column(column, curves[column], ends, mass, arms)
            if storey == 1 and ends[0] == nodes[0]:
                self.base.append(foot)
            # Rotations are positive anticlockwise and a chord that leans to the right has turned clockwise.
            gauges = _chord_rotations(ends, _relative(ends, 1, 1 / column.length), arms, column.length)
            self.components.append(_component(name, storey, curves[column].rotations, gauges))

    def add_beam(self, place: Place) -> None:
        (storey, bay), beam = place, self.parts.beams[place]
        left, right = place, (storey, bay + 1)
        ends = self.joints[left], self.joints[right]
        arms = self.parts.zones[left].half_width, self.parts.zones[right].half_width
        if self.spec.members == "hinges":
            masses = INNER_MASS * self.masses[left], INNER_MASS * self.masses[right]
            span = self.draft.hinged_beam(beam, *ends, arms, masses)
            gauges = _chord_rotations(ends, _relative(ends, 2, -1 / beam.length), arms, beam.length)
            self.components.append(_component(beam_name(place), storey, {"LS": beam_hinges(beam).ultimate}, gauges))
        else:
            span = self.draft.fibre_beam(beam, *ends, arms)
        if self.spec.rigid_floors:
            self.draft.floor_tie(*ends)
        self.loads.append(["eleLoad", "-ele", span, "-type", "-beamUniform", -beam.load])

    def add_wall(self, place: Place) -> None:
        (storey, bay), wall, beam, draft = place, self.parts.walls[place], self.parts.beams[place], self.draft
        x, mass = (self.xs[bay - 1] + self.xs[bay]) / 2, wall.weight / G
        below = draft.node(x, 0.0, fixed=True) if storey == 1 else self._wall_tops[storey - 1, bay]
        foot = draft.node(x, self.ys[storey - 1], INNER_MASS * mass)
        top = self._wall_tops[place] = draft.node(x, self.ys[storey], (1 - INNER_MASS) * mass)
        web = draft.web(wall, below, foot, top)
        if storey == 1:
            self.base.append(web)
        self.components += _wall_components(wall, f"W{bay}-{storey}", storey, below, foot, top)
        arms = [draft.rigid_beam(self.joints[place], top), draft.rigid_beam(top, self.joints[storey, bay + 1])]
        # The arms reach the joints' centres, but the load over the joints is on them already.
        load = beam.load * (beam.length / wall.span)
        self.loads += [
            ["load", top, 0.0, -wall.weight, 0.0],
            ["eleLoad", "-ele", *arms, "-type", "-beamUniform", -load],
        ]

    def add_infill(self, place: Place) -> None:
        """Two struts that cross. The panel's demand is the larger change in their lengths, as a strain."""
        (storey, bay), infill, gauges = place, self.parts.infills[place], []
        for low, high in ((bay, bay + 1), (bay + 1, bay)):
            ends = self.joints[storey - 1, low], self._top_of(infill, (storey, high))
            strut = self.draft.strut(infill, *ends)
            if storey == 1:
                self.base.append(strut)
            (x0, y0), (x1, y1) = (self.draft.positions[end] for end in ends)
            squared = math.hypot(x1 - x0, y1 - y0) ** 2
            along = enumerate((x1 - x0, y1 - y0), 1)
            gauges.append([term for dof, run in along for term in _relative(ends, dof, significant(run / squared))])
        capacities = {"infill-peak": masonry.PEAK_STRAIN, "infill-failure": masonry.FAILURE_STRAIN}
        self.components.append(_component(infill_name(place), storey, capacities, gauges))

    def _top_of(self, infill: masonry.Infill, column: Place) -> int:
        """The node of a column at which an infill ends."""
        if not infill.partial:
            return self.joints[column]
        storey, line = column
        level = self.ys[storey - 1] + self.parts.zones[storey - 1, line].half_height + infill.height
        return min(self._between_parts[column], key=lambda node: abs(self.draft.positions[node][1] - level))


def _chord_rotations(ends: tuple[int, int], chord: Gauge, arms: Pair, length: float) -> list[Gauge]:
    """At each end of a member, the joint's rotation from the chord between the faces.

    `chord` is the clockwise turn from the joints' displacements alone; their rotations move the faces too.
    """
    chord = chord + [(["node", end, 3], significant(arm / length)) for end, arm in zip(ends, arms) if arm]
    return [[*chord, (["node", end, 3], 1.0)] for end in ends]


def _relative(nodes: tuple[int, int], dof: int, weight: float) -> Gauge:
    return [(["node", nodes[0], dof], -weight), (["node", nodes[1], dof], weight)]


def _component(name: str, storey: int, capacities: dict[str, float], gauges: list[Gauge]) -> Component:
    return Component(
        name=name, storey=storey, capacities={key: significant(v) for key, v in capacities.items()}, gauges=gauges
    )


def _wall_components(wall: Wall, name: str, storey: int, below: int, foot: int, top: int) -> list[Component]:
    yielding = 2 * wall.steel.yield_strain / wall.span * wall.height
    rotations = {"IO": yielding, "LS": yielding + wall.plastic_rotation[0], "CP": yielding + wall.plastic_rotation[1]}
    return [
        _component(f"{name} flexure", storey, rotations, [_relative((below, top), 3, 1.0)]),
        _component(f"{name} shear", storey, WALL_SHEAR_DRIFTS, [_relative((below, foot), 1, 1 / wall.height)]),
    ]


def _row(spec: Frame, place: Place, column: Column, curve: Backbone) -> dict[str, Any]:
    return {
        "column": column_name(spec, place),
        "storey": place[0],
        "line": place[1],
        "axial_load": column.axial,
        "vy": curve.vy,
        "vn": curve.vn,
        "vp": curve.vp,
        "category": curve.category,
        "mode": curve.mode,
        "theta_yield": curve.rotations["IO"],
        "theta_ultimate": curve.rotations["LS"],
        "theta_axial": curve.rotations["CP"],
        "backbone": [(curve.displacement / column.length).round(6).tolist(), curve.shear.round(2).tolist()],
    }
