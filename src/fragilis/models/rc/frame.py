"""The OpenSees commands of a frame."""

from collections import Counter
from collections.abc import Callable
from itertools import accumulate
from typing import Any

from fragilis.errors import located
from fragilis.models.blueprint import Blueprint, Command, Component, Failure, Gauge, Parts, rounded, significant
from fragilis.models.rc.assembly import Assembly, Place, assemble, column_name, describe_column
from fragilis.models.rc.backbone import RESIDUAL, Backbone, Factors, backbone
from fragilis.models.rc.members import Beam, Column, Wall
from fragilis.models.rc.section import STEEL_MODULUS, STEEL_TRANSITION, Concrete, Section, Steel
from fragilis.models.stick import hysteretic
from fragilis.study.frame import Frame
from fragilis.units import G

RIGID = 1e9
SHEAR_PINCH = (0.5, 0.4)
CRACKED = 0.5
# The share of a joint's mass that each node inside a column gets, and the radius (m) of the joint's rotary inertia.
# Nodes without mass have no equilibrium nearby when a spring softens, however short the time step.
INNER_MASS = 0.01
GYRATION = 0.1
_P_DELTA, _LINEAR = 1, 2
_ELEMENT_ITERATIONS = ("-iter", 20, 1e-12)
_WALL_SHEAR_DRIFTS = {"IO": 0.004, "LS": 0.0074, "CP": 0.02}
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


class Draft:
    """Commands so far. Equal materials and sections are defined once."""

    def __init__(self) -> None:
        self.commands: list[Command] = [
            ["model", "basic", "-ndm", 2, "-ndf", 3],
            ["geomTransf", "PDelta", _P_DELTA],
            ["geomTransf", "Linear", _LINEAR],
        ]
        self._counts: Counter[str] = Counter()
        self._defined: dict[tuple[str, Any], int] = {}

    def _tag(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]

    def once(self, kind: str, key: Any, define: Callable[[int], list[Command]]) -> int:
        if (kind, key) not in self._defined:
            tag = self._defined[kind, key] = self._tag(kind)
            self.commands.extend(define(tag))
        return self._defined[kind, key]

    def node(self, x: float, y: float, mass: float = 0.0, *, fixed: bool = False) -> int:
        tag = self._tag("node")
        self.commands += [["node", tag, float(x), float(y), "-mass", mass, mass, mass * GYRATION**2]]
        if fixed:
            self.commands.append(["fix", tag, 1, 1, 1])
        return tag

    def element(self, kind: str, *arguments: Any) -> int:
        tag = self._tag("element")
        self.commands += [["element", kind, tag, *arguments]]
        return tag

    def springs(self, below: int, above: int, shear: int | None, rotation: int | None) -> int:
        rigid = self.once("material", RIGID, lambda tag: [["uniaxialMaterial", "Elastic", tag, RIGID]])
        return self.element(
            "zeroLength", below, above, "-mat", shear or rigid, rigid, rotation or rigid, "-dir", 1, 2, 3
        )

    def spring(self, points: list[tuple[float, float]], pinch: tuple[float, float]) -> int:
        return self.once("material", (*points, pinch), lambda tag: [hysteretic(tag, points, pinch)])

    def material(self, law: Concrete | Steel) -> int:
        if isinstance(law, Concrete):
            kind, values = "Concrete01", [-law.strength, -law.peak_strain, -law.residual, -law.ultimate_strain]
        else:
            kind, values = "Steel02", [law.strength, STEEL_MODULUS, law.hardening, STEEL_TRANSITION, 0.925, 0.15]
        return self.once("material", law, lambda tag: [["uniaxialMaterial", kind, tag, *values]])

    def section(self, section: Section) -> int:
        fibres = [["fiber", y, 0.0, a, self.material(f.material)] for f in section for y, a in zip(f.y, f.area)]
        return self.once("section", section, lambda tag: [["section", "Fiber", tag], *fibres])

    def member(self, start: int, end: int, transformation: int, rule: str, *arguments: Any) -> int:
        points = self.once("rule", (rule, *arguments), lambda tag: [["beamIntegration", rule, tag, *arguments]])
        return self.element("forceBeamColumn", start, end, transformation, points, *_ELEMENT_ITERATIONS)

    def column(
        self, column: Column, curve: Backbone, ends: tuple[int, int], x: float, y: float, mass: float, p_delta: bool
    ) -> int:
        """A fibre element between slip springs, with the shear spring at its foot. Returns the foot's element."""
        foot, head = self.node(x, y, mass), self.node(x, y + column.length, mass)
        slip = self.spring(curve.slip_spring, (1.0, 1.0))
        self.member(foot, head, _P_DELTA if p_delta else _LINEAR, "NewtonCotes", self.section(column.section()), 5)
        self.springs(head, ends[1], None, slip)
        return self.springs(ends[0], foot, self.spring(curve.shear_spring, SHEAR_PINCH), slip)

    def beam(self, beam: Beam, left: int, right: int) -> int:
        interior = (beam.concrete.modulus, beam.width * beam.depth, CRACKED * beam.width * beam.depth**3 / 12)
        elastic = self.once("section", interior, lambda tag: [["section", "Elastic", tag, *interior]])
        hinge = self.section(beam.section())
        return self.member(left, right, _LINEAR, "HingeRadau", hinge, beam.depth, hinge, beam.depth, elastic)


def frame_blueprint(spec: Frame) -> tuple[Blueprint, list[dict[str, Any]]]:
    """The frame, and a row of properties for each column."""
    parts = assemble(spec)
    curves = _backbones(spec, parts)
    xs, ys = [0.0, *accumulate(spec.bays)], [0.0, *accumulate(spec.storeys)]
    masses = {place: load * (1 + spec.added_mass) / G for place, load in parts.tributary.items()}
    draft = Draft()
    joints = {(0, line): draft.node(x, 0.0, fixed=True) for line, x in enumerate(xs, 1)}
    joints |= {(s, n): draft.node(xs[n - 1], ys[s], mass * (1 - 2 * INNER_MASS)) for (s, n), mass in masses.items()}
    loads: list[Command] = [["load", joints[place], 0.0, -load, 0.0] for place, load in parts.joint_loads.items()]
    components, base = [], []
    for (storey, line), column in parts.columns.items():
        ends, curve = (joints[storey - 1, line], joints[storey, line]), curves[column]
        foot = draft.column(column, curve, ends, xs[line - 1], ys[storey - 1], INNER_MASS * masses[storey, line], True)
        if storey == 1:
            base.append(foot)
        drift = _relative(ends, 1, 1 / column.length)
        # Rotations are positive anticlockwise and a chord that leans to the right has turned clockwise.
        gauges = [[*drift, (["node", end, 3], 1.0)] for end in ends]
        components.append(_component(column_name(spec, (storey, line)), storey, curve.rotations, gauges))
    centres: dict[Place, int] = {}
    for (storey, bay), beam in parts.beams.items():
        left, right = joints[storey, bay], joints[storey, bay + 1]
        if wall := parts.walls.get((storey, bay)):
            x, mass = (xs[bay - 1] + xs[bay]) / 2, wall.weight / G
            below = draft.node(x, 0.0, fixed=True) if storey == 1 else centres[storey - 1, bay]
            foot = draft.node(x, ys[storey - 1], INNER_MASS * mass)
            top = centres[storey, bay] = draft.node(x, ys[storey], (1 - INNER_MASS) * mass)
            web = _web(draft, wall, below, foot, top)
            if storey == 1:
                base.append(web)
            components += _wall_components(wall, f"W{bay}-{storey}", storey, below, foot, top)
            arms = ((left, top), (top, right))
            spans = [draft.element("elasticBeamColumn", *arm, 1.0, RIGID / 10, 1.0, _LINEAR) for arm in arms]
            loads += [["load", top, 0.0, -wall.weight, 0.0]]
        else:
            spans = [draft.beam(beam, left, right)]
        loads += [["eleLoad", "-ele", *spans, "-type", "-beamUniform", -beam.load]]
    failures = [
        Failure(
            components=[column_name(spec, (storey, line)) for line in range(1, len(xs) + 1)],
            count=len(xs) // 2 + 1,
            capacity="CP",
        )
        for storey in range(1, len(ys))
    ]
    blueprint = Blueprint(
        commands=rounded(draft.commands + gravity(loads)),
        parts=Parts(components=components, mechanisms=[], failures=failures),
        base_elements=base,
        metres=1.0,
        kilonewtons=1.0,
        floors=[joints[level, (len(xs) + 1) // 2] for level in range(len(ys))],
        heights=spec.storeys,
        directions=[1],
        damping=spec.damping,
        damping_stiffness=spec.damping_stiffness,
    )
    return blueprint, [_row(spec, place, column, curves[column]) for place, column in parts.columns.items()]


def gravity(loads: list[Command]) -> list[Command]:
    return [
        ["timeSeries", "Linear", 1],
        ["pattern", "Plain", 1, 1],
        *loads,
        ["system", "BandGeneral"],
        ["numberer", "RCM"],
        ["constraints", "Plain"],
        ["test", "NormDispIncr", 1e-9, 100],
        ["algorithm", "KrylovNewton"],
        ["integrator", "LoadControl", 0.2],
        ["analysis", "Static"],
        ["analyze", 5],
    ]


def _backbones(spec: Frame, parts: Assembly) -> dict[Column, Backbone]:
    factors = Factors(spec.shear_strength, spec.shear_displacement, spec.axial_failure)
    curves = {}
    for place, column in parts.columns.items():
        if column not in curves:
            with located(describe_column(spec, place)):
                curves[column] = backbone(column, factors)
    return curves


def _relative(nodes: tuple[int, int], dof: int, weight: float) -> Gauge:
    return [(["node", nodes[0], dof], -weight), (["node", nodes[1], dof], weight)]


def _component(name: str, storey: int, capacities: dict[str, float], gauges: list[Gauge]) -> Component:
    return Component(
        name=name, storey=storey, capacities={key: significant(v) for key, v in capacities.items()}, gauges=gauges
    )


def _web(draft: Draft, wall: Wall, below: int, foot: int, top: int) -> int:
    """A fibre element on a shear spring that is elastic to 60% of its strength. Returns the spring."""
    strength, drifts = wall.shear_strength, _WALL_SHEAR_DRIFTS
    cracking = 0.6 * strength / (wall.concrete.modulus / 2.4 * wall.span * wall.thickness)
    points = [(cracking, 0.6 * strength), (drifts["IO"], strength), (drifts["CP"], RESIDUAL * strength)]
    draft.member(foot, top, _P_DELTA, "Lobatto", draft.section(wall.section()), 3)
    return draft.springs(below, foot, draft.spring([(d * wall.height, v) for d, v in points], SHEAR_PINCH), None)


def _wall_components(wall: Wall, name: str, storey: int, below: int, foot: int, top: int) -> list[Component]:
    yielding = 2 * wall.steel.yield_strain / wall.span * wall.height
    rotations = {"IO": yielding, "LS": yielding + wall.plastic_rotation[0], "CP": yielding + wall.plastic_rotation[1]}
    return [
        _component(f"{name} flexure", storey, rotations, [_relative((below, top), 3, 1.0)]),
        _component(f"{name} shear", storey, _WALL_SHEAR_DRIFTS, [_relative((below, foot), 1, 1 / wall.height)]),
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
        "theta_yield": curve.rotations["IO"],
        "theta_ultimate": curve.rotations["LS"],
        "theta_axial": curve.rotations["CP"],
        "backbone": [(curve.displacement / column.length).round(6).tolist(), curve.shear.round(2).tolist()],
    }
