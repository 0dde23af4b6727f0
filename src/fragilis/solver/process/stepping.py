"""Getting past steps that do not converge, without ever accepting one."""

from collections.abc import Callable
from typing import Any

from fragilis.solver.process.opensees import ops

TAG = 987_654
CUT = 4
DEEPEST_CUT = 4

Algorithm = tuple[tuple[Any, ...], int]
"""The arguments of `algorithm`, and the iterations that it is allowed."""

ITERATIONS = 15
NEWTON: Algorithm = (("Newton",), ITERATIONS)
PATIENT_KRYLOV: Algorithm = (("KrylovNewton", "-maxDim", 10), 300)
"""It gets through steps in which Newton's method jumps to and fro between two branches of a hinge."""
_FALLBACKS = ((("NewtonLineSearch",), 25), (("KrylovNewton", "-maxDim", 10), 60))
_LAST_RESORT = (("KrylovNewton", "-iterate", "initial", "-increment", "initial", "-maxDim", 30), 500)


def general_system() -> str:
    """A linear solver that is right for any matrix, and never very slow."""
    return "BandGeneral" if len(ops.getNodeTags()) <= 100 else "UmfPack"


def prepare(constraints: list[Any], system: str, tolerance: float = 1e-8, algorithm: Algorithm = NEWTON) -> None:
    ops.wipeAnalysis()
    ops.constraints(*constraints)
    ops.numberer("RCM")
    ops.system(system)
    use(algorithm, tolerance)


def start_transient(gamma: float = 0.5, beta: float = 0.25) -> None:
    ops.integrator("Newmark", gamma, beta)
    ops.analysis("Transient")


def use(algorithm: Algorithm, tolerance: float, unbalance: float = 0.0) -> None:
    """`tolerance` is on the last displacement increment, which takes a second iteration even where the first was right.

    With `unbalance`, a step also ends as soon as the norm of the unbalanced forces is within that.
    """
    if unbalance:
        ops.test("NormDispOrUnbalance", tolerance, unbalance, algorithm[1], 0)  # without the flag, it is ignored
    else:
        ops.test("NormDispIncr", tolerance, algorithm[1])
    ops.algorithm(*algorithm[0])


def recover(
    attempt: Callable[[float], bool],
    step: float,
    tolerance: float,
    floor: float = 0.0,
    algorithm: Algorithm = NEWTON,
    deepest: int = DEEPEST_CUT,
) -> bool:
    """Cover a step at which `algorithm` failed, in smaller ones and by other algorithms; then restore it.

    `attempt` takes one step of the given size and says whether it converged. No tolerance is cut below `floor`.
    """
    try:
        return _in_parts(attempt, step, tolerance, max(floor, 1e-8), 1, deepest)
    finally:
        use(algorithm, tolerance)


def _in_parts(
    attempt: Callable[[float], bool], step: float, tolerance: float, floor: float, depth: int, deepest: int
) -> bool:
    # A shorter step moves less, so an unchanged tolerance would pass steps that have not converged.
    step, tolerance = step / CUT, max(tolerance / CUT, min(tolerance, floor))
    algorithms: list[Algorithm] = [NEWTON, *_FALLBACKS]
    if depth > 1:
        algorithms.append(_LAST_RESORT)

    def converges(algorithm: Algorithm) -> bool:
        use(algorithm, tolerance)
        return attempt(step)

    return all(
        any(map(converges, algorithms))
        or (depth < deepest and _in_parts(attempt, step, tolerance, floor, depth + 1, deepest))
        for _ in range(CUT)
    )
