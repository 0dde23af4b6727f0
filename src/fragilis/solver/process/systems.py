"""Choosing the linear solver, from the pattern of the matrix and a trial of its answer.

No clock is read, since another solver rounds differently and a result must not depend on a machine's load. The
thresholds are where the solvers' times cross on the models of `benchmarks/zoo.py`.
"""

import re
from functools import partial

import numpy as np

from fragilis.models.blueprint import Blueprint, Layout
from fragilis.solver.process.damping import set_swinging
from fragilis.solver.process.forks import DeathError, in_a_copy
from fragilis.solver.process.freedoms import Freedoms
from fragilis.solver.process.mesh import Mesh, Tie
from fragilis.solver.process.modal import Mode
from fragilis.solver.process.opensees import ops
from fragilis.solver.process.stepping import prepare, start_transient

_FEW_NODES = 20
_BAND_BEATS_SYMMETRIC, _BAND_BEATS_GENERAL = 300, 1000
"""The banded solver's work, equations × half-bandwidth², for each entry that a sparse solver would store."""
_ALWAYS_SYMMETRIC = re.compile(
    r"(elastic|force|disp|nonlinear)BeamColumn|ElasticTimoshenkoBeam|ModElasticBeam[23]d|beamWithHinges|zeroLength"
    r"|zeroLengthSection|(corot)?truss(Section)?|twoNodeLink|Joint2D",
    re.IGNORECASE,
)
_NEVER_SYMMETRIC = ("nDMaterial", "frictionModel", "-pDelta", "-damp", "modalDamping")
_TRIAL_DRIFT, _TRIAL_STEPS = 1e-3, 4


def choose_system(blueprint: Blueprint, layout: Layout, mesh: Mesh, freedoms: Freedoms, mode: Mode) -> str:
    if len(mesh.nodes) <= _FEW_NODES:
        return "BandGeneral"
    sway = partial(_sway, layout, freedoms, mode)
    expected, work = in_a_copy(lambda: (sway("UmfPack"), _band_work(mesh)))
    if work < _BAND_BEATS_SYMMETRIC:
        return "BandGeneral"
    if expected and _stays_symmetric(blueprint, layout, mesh):
        # Besides a matrix that is not symmetric, SparseSYM gets wrong an element whose ends share an equation.
        try:
            found = in_a_copy(partial(sway, "SparseSYM"))
        except DeathError:
            found = None
        if found and np.abs(np.subtract(found, expected)).max() <= 1e-5 * np.abs(expected).max():
            return "SparseSYM"
    return "BandGeneral" if work < _BAND_BEATS_GENERAL else "UmfPack"


def _stays_symmetric(blueprint: Blueprint, layout: Layout, mesh: Mesh) -> bool:
    """Friction and multiaxial plasticity lose their symmetry only when they act, so no trial would show it."""
    for command in blueprint["commands"]:
        if command[0] == "element" and not _ALWAYS_SYMMETRIC.fullmatch(command[1]):
            return False
        if command[:2] == ["geomTransf", "Corotational"] and mesh.dimensions == 3:
            return False
        if any(word in _NEVER_SYMMETRIC for word in command):
            return False
    return layout["constraints"][0] != "Lagrange"


def _sway(layout: Layout, freedoms: Freedoms, mode: Mode, system: str) -> list[float] | None:
    """The displacements after a few steps with no iteration, which would make up for a wrong solution."""
    set_swinging(freedoms, mode, _TRIAL_DRIFT * sum(layout["heights"]))
    prepare(layout["constraints"], system, algorithm=(("Linear",), 1))
    start_transient()
    before = np.array(list(map(ops.nodeDisp, freedoms.nodes, freedoms.dofs)))
    if ops.analyze(_TRIAL_STEPS, mode.period / 100):
        return None
    return (np.array(list(map(ops.nodeDisp, freedoms.nodes, freedoms.dofs))) - before).tolist()


def _band_work(mesh: Mesh) -> float:
    """From the equations as OpenSees has numbered them."""
    equations = {node: [number for number in ops.nodeDOFs(node) if number >= 0] for node in mesh.nodes}
    joined = [
        *mesh.elements.values(),
        *([tie.retained, tie.constrained] for tie in mesh.ties if _is_weak(tie, equations)),
    ]
    entries: set[tuple[int, int]] = set()
    for nodes in joined:
        numbers = [number for node in nodes for number in equations[node]]
        entries.update((row, column) for row in numbers for column in numbers)
    half_bandwidth = max(row - column for row, column in entries)
    return ops.systemSize() * half_bandwidth**2 / len(entries)


def _is_weak(tie: Tie, equations: dict[int, list[int]]) -> bool:
    """Whether a penalty or a multiplier holds a tie, and not a shared equation."""
    return not set(equations[tie.retained]) & set(equations[tie.constrained])
