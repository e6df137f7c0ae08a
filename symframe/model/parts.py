"""A checked, frozen model: what every analysis starts from.

Every expression here is exact and written in positive symbols; `Model.spelling` leads back to the user's own.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from sympy import Dummy, Expr, Symbol

Kind = Literal["beam", "bar", "cable", "rigid"]

# The x of a load written in x. It is in no `Model.symbols`. The index is fixed so that it is the same in every process.
DISTANCE = Dummy("x", dummy_index=0, positive=True)


@dataclass(frozen=True)
class Member:
    """One straight member. A property that is not given, or that its kind does not use, is None."""

    first: str
    last: str
    kind: Kind
    Mp: Expr | None
    EI: Expr | None
    EA: Expr | None
    Np: Expr | None
    pinned: tuple[bool, bool]  # at first and at last, from any cause: `pinned`, `hinges` or the kind
    section: Any = None
    fy: Expr | None = None
    E: Expr | None = None

    @property
    def name(self) -> str:
        return f"{self.first}-{self.last}"


@dataclass(frozen=True)
class NodeLoad:
    node: str
    Fx: Expr
    Fy: Expr
    M: Expr
    constant: bool


@dataclass(frozen=True)
class PointLoad:
    member: int
    backwards: bool  # the user walked from the member's last node, and `at` is measured from there
    at: Expr
    Fx: Expr
    Fy: Expr
    M: Expr
    constant: bool


@dataclass(frozen=True)
class DistributedLoad:
    """Distances, the order within each pair and the side of `qn` all follow the user's walk.

    An intensity is a pair: its values at `start` and at `end`, with a straight line between them. For a load written
    in x, both are the same polynomial in `DISTANCE`, which runs from the first node of the walk, not from `start`.
    """

    member: int
    backwards: bool
    start: Expr
    end: Expr | None  # None reaches the far end
    qx: tuple[Expr, Expr]
    qy: tuple[Expr, Expr]
    qn: tuple[Expr, Expr]
    projected: bool
    constant: bool


Load = NodeLoad | PointLoad | DistributedLoad


@dataclass(frozen=True)
class Model:
    """A growing load is held per unit of `load_symbol`, so that symbol appears in no expression here."""

    title: str
    nodes: Mapping[str, tuple[Expr, Expr]]
    members: tuple[Member, ...]
    supports: Mapping[str, tuple[bool, bool, bool]]  # holds x, y, rotation
    loads: tuple[Load, ...]
    load_symbol: Symbol
    load_is_factor: bool  # the symbol is our λ, not one of the user's
    values: Mapping[Symbol, Expr]
    symbols: frozenset[Symbol]  # all of the user's, the load's included
    spelling: Mapping[Symbol, Symbol]  # positive symbol -> the user's, where they differ
    units: tuple[str, str] | None  # force, length
