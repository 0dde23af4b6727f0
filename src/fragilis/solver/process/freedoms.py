"""Vectors over all the degrees of freedom of the model in memory."""

import numpy as np

from fragilis.models.blueprint import NodalLoads
from fragilis.solver.process.opensees import ops
from fragilis.units import Array


class Freedoms:
    """Every degree of freedom, and products with the mass and damping matrices, elements' included."""

    def __init__(self) -> None:
        pairs = [(node, dof + 1) for node in ops.getNodeTags() for dof in range(len(ops.nodeDisp(node)))]
        self.nodes, self.dofs = [node for node, _ in pairs], [dof for _, dof in pairs]

    def displacements(self) -> Array:
        return np.array(list(map(ops.nodeDisp, self.nodes, self.dofs)))

    def reactions(self) -> Array:
        """What is out of balance at each, as a time step sees it."""
        ops.reactions("-dynamic")
        return np.array(list(map(ops.nodeReaction, self.nodes, self.dofs)))

    def impose(self, command: str, vector: Array) -> None:
        """`command` is `setNodeVel` or `setNodeAccel`."""
        for node, dof, value in zip(self.nodes, self.dofs, vector.tolist()):
            getattr(ops, command)(node, dof, value, "-commit")

    def _response(self, command: str, vector: Array) -> Array:
        forces = []
        for values in (vector, 0 * vector):
            self.impose(command, values)
            forces.append(self.reactions())
        return forces[0] - forces[1]

    def inertia(self, accelerations: Array) -> Array:
        return self._response("setNodeAccel", accelerations)

    def viscous_forces(self, velocities: Array) -> Array:
        """From the damping matrix, which leaves out modal damping and damping objects."""
        return self._response("setNodeVel", velocities)

    def unit(self, dof: int) -> Array:
        """Every node moved by 1 in one degree of freedom."""
        return (np.array(self.dofs) == dof).astype(float)

    def lateral_masses(self, direction: int) -> Array:
        along = self.unit(direction)
        return self.inertia(along) * along

    def along(self, vector: Array, dof: int) -> dict[int, float]:
        """By node, the entries of one degree of freedom."""
        return {node: value for node, index, value in zip(self.nodes, self.dofs, vector.tolist()) if index == dof}

    def by_node(self, vector: Array) -> NodalLoads:
        """The entries of each node that has any but zeros."""
        entries: dict[int, list[float]] = {}
        for node, value in zip(self.nodes, vector.tolist()):
            entries.setdefault(node, []).append(value)
        return [(node, values) for node, values in entries.items() if any(values)]
