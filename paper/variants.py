"""The hotel's frames with one assumption changed at a time."""

from collections.abc import Callable
from typing import Any

Model = dict[str, Any]
Change = Callable[[Model], Model]


def _keys(**keys: Any) -> Change:
    return lambda frame: frame | keys


def _columns(**rule: Any) -> Change:
    """A later rule overrides the earlier ones."""
    return lambda frame: frame | {"columns": [*frame["columns"], rule]}


CHANGES: dict[str, dict[str, tuple[str, Change]]] = {
    "longitudinal": {
        "as-modelled": ("as modelled", _keys()),
        "two-legs": ("ties of two legs and 345 MPa", _columns(legs=2, fyt="fy2")),
        "free-floors": ("floors not rigid", _keys(rigid_floors=False)),
        "less-damping": ("2% damping", _keys(damping=0.02)),
        "tangent-damping": ("damping on the tangent stiffness", _keys(damping_stiffness="tangent")),
    },
    "transverse": {
        # The spacing is worked back from the Vn of 337 kN in Table 2.2.
        "published-c2": ("C2 and C3 with the published Vn", _columns(storeys=1, lines=[2, 3], spacing=122)),
        "tangent-damping": ("damping on the tangent stiffness", _keys(damping_stiffness="tangent")),
    },
}
"""By frame and by the name of the variant: what it is, and how it is made."""


def variants(stem: str, frame: Model) -> dict[str, Model]:
    return {name: change(frame) for name, (_, change) in CHANGES[stem].items()}
