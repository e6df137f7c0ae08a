"""The builder: how a frame is described in Python."""

from collections.abc import Collection, Mapping, Sequence, Sized
from typing import Any

from sympy import Expr, Integer, Symbol

from ..algebra.reading.words import as_list, quoted
from ..display import Displayed
from ..errors import ModelError
from .draft import Draft, node_names
from .freeze import freeze, require_complete
from .parts import Model
from .properties import KEYS
from .substitution import substituted, with_values
from .tables import to_tables
from .words import keyed

Quantity = Any  # an int, a float, a Fraction, a NumPy scalar, a SymPy expression or a string
Node = str | int
GivenValues = Mapping[Any, Quantity] | None


class Frame(Displayed):
    """A plane frame with its supports and loads. Every keyword is the model file's key of the same name.

    `load` names the symbol that grows, `values` gives symbols numbers that settle comparisons and feed drawings,
    `units` names the force and length of every number, and `hinges` lists nodes at which every member is pinned.
    The other keywords are defaults for every member. A call that fails leaves the frame as it was.

    >>> frame = Frame(Mp="Mp", EI="EI")
    >>> frame.nodes(a=(0, 0), b=("L", 0))
    >>> frame.members("a", "b")
    >>> frame.supports(a="fixed", b="roller")
    >>> frame.distributed_load("a", "b", qy="-q")
    >>> frame
    <Frame: 2 nodes, 1 member, 2 supports, 1 load>
    """

    __slots__ = ("__weakref__", "_draft")

    def __init__(
        self,
        title: str | None = None,
        *,
        load: Symbol | str | None = None,
        values: GivenValues = None,
        units: str | None = None,
        hinges: Sequence[Node] | None = None,
        kind: str | None = None,
        Mp: Quantity = None,
        EI: Quantity = None,
        EA: Quantity = None,
        Np: Quantity = None,
        section: Any = None,
        steel: str | None = None,
        fy: Quantity = None,
        E: Quantity = None,
        **other: Any,
    ) -> None:
        head = {"title": title, "load": load, "values": values, "units": units, "hinges": hinges}
        own = dict(zip(KEYS, (kind, Mp, EI, EA, Np, section, steel, fy, E), strict=True))
        for key in other.keys() & {"nodes", "members", "supports", "loads"}:
            method = "point_load(...) or frame.distributed_load" if key == "loads" else key
            raise ModelError(f"Frame: {key} are added once the frame is made, with frame.{method}(...).")
        defaults = other.pop("defaults", {})
        given = keyed(head | own | other, (*head, *own), "Frame")
        defaults = keyed(defaults, KEYS, "defaults") | {key: given[key] for key in KEYS if key in given}
        self._draft = Draft(
            given.get("title", ""), given.get("load"), given.get("values"), given.get("units"), defaults
        )
        self._draft.add_hinges(node_names(given.get("hinges", ()), "hinges"))

    @property
    def title(self) -> str:
        """The title, or "" if there is none."""
        return self._draft.title

    def nodes(self, points: Mapping[Any, Any] | None = None, /, **named: Any) -> None:
        """Add nodes as `name=(x, y)`, or by a mapping for any name. A name given again moves its node."""
        self._draft.add_nodes(_entries(points, named, "nodes", "a=(0, 0)"))

    def members(
        self,
        *chain: Node | Sequence[Node],
        nodes: Sequence[Node] | None = None,
        kind: str | None = None,
        Mp: Quantity = None,
        EI: Quantity = None,
        EA: Quantity = None,
        Np: Quantity = None,
        section: Any = None,
        steel: str | None = None,
        fy: Quantity = None,
        E: Quantity = None,
        pinned: Node | Sequence[Node] | None = None,
        **other: Any,
    ) -> None:
        """Join each node of a chain to the next.

        `kind` is "beam", "bar", "cable" or "rigid", and `pinned` lists the nodes at which these members are pinned.
        A property that is left out comes from the frame's defaults.
        """
        own = dict(zip(KEYS, (kind, Mp, EI, EA, Np, section, steel, fy, E), strict=True))
        if chain and nodes is not None:
            raise ModelError("members: the nodes are given twice, as arguments and as nodes. Keep one.")
        self._draft.add_members({"nodes": _flat(chain) if chain else nodes, "pinned": pinned} | own | other)

    def supports(self, supports: Mapping[Any, Any] | None = None, /, **named: Any) -> None:
        """Support nodes, as `name="fixed"`, `"pin"`, `"roller"` or a list out of "x", "y" and "rotation".

        A node given again has its support replaced, and an empty list frees it.
        """
        self._draft.add_supports(_entries(supports, named, "supports", 'a="fixed"'))

    def hinges(self, *nodes: Node | Sequence[Node]) -> None:
        """Pin every member that meets at each of these nodes."""
        self._draft.add_hinges([self._draft.node(name, "hinges") for name in _flat(nodes)])

    def point_load(
        self,
        *place: Node | Sequence[Node],
        at: Quantity = None,
        Fx: Quantity = None,
        Fy: Quantity = None,
        M: Quantity = None,
        constant: bool | None = None,
        **other: Any,
    ) -> None:
        """Add a force and an anticlockwise couple: `point_load("b", Fx=P)`, or `point_load("a", "b", at=L, Fy=-P)`.

        `at` is the distance from the first node named. A `constant` load is applied first, and held.
        """
        given = {"at": at, "Fx": Fx, "Fy": Fy, "M": M, "constant": constant}
        self._draft.add_load(_placed(place, other, "point_load", self._draft.nodes) | given, distributed=False)

    def distributed_load(
        self,
        *place: Node | Sequence[Node],
        qx: Quantity = None,
        qy: Quantity = None,
        qn: Quantity = None,
        start: Quantity = None,
        end: Quantity = None,
        projected: bool | None = None,
        constant: bool | None = None,
        **other: Any,
    ) -> None:
        """Load the member between two nodes, per unit of its length: `distributed_load("a", "b", qy=-q)`.

        Each of `qx`, `qy` and `qn` (normal, to the left of the walk) is one value, or `(first, last)` for a linear
        load. `start` and `end` are distances from the first node named. With `projected`, `qy` is per horizontal
        and `qx` per vertical length. A `constant` load is applied first, and held.
        """
        given = {"qx": qx, "qy": qy, "qn": qn, "start": start, "end": end, "projected": projected, "constant": constant}
        self._draft.add_load(_placed(place, other, "distributed_load", self._draft.nodes) | given, distributed=True)

    def copy(self) -> "Frame":
        """A frame that can be changed without touching this one."""
        return frame_of(self._draft.copy())

    def subs(self, replacements: Mapping[Any, Quantity] | None = None, /, **named: Quantity) -> "Frame":
        """A new frame with symbols replaced, all at once: `frame.subs(L=4)` or `frame.subs({h: 2*L})`.

        Once the load's own symbol is replaced by a number, a factor λ multiplies the growing loads.
        """
        return frame_of(substituted(self._draft, _entries(replacements, named, "subs", "L=4")))

    __copy__ = copy

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frame):
            return NotImplemented
        return to_tables(self._draft) == to_tables(other._draft)

    def __repr__(self) -> str:
        draft = self._draft
        parts: dict[str, Sized] = {
            "node": draft.nodes,
            "member": draft.members,
            "support": draft.supports,
            "load": draft.loads,
        }
        counts = ", ".join(f"{len(part)} {name}{'s' * (len(part) != 1)}" for name, part in parts.items())
        return f"<Frame {draft.title!r}: {counts}>" if draft.title else f"<Frame: {counts}>"


def frame_of(draft: Draft) -> Frame:
    frame = Frame.__new__(Frame)
    frame._draft = draft
    return frame


def draft_of(frame: object) -> Draft:
    if not isinstance(frame, Frame):
        raise ModelError(
            f"expected a Frame, not {quoted(frame) if isinstance(frame, str) else 'a ' + type(frame).__name__}. "
            "Make one with symframe.Frame(...), symframe.read(path) or symframe.example(name)."
        )
    return frame._draft


def for_analysis(frame: Frame, values: GivenValues, *parameters: object) -> Frame:
    """The frame as one call sees it: with that call's `values`, and the symbols that it names as `parameters`."""
    draft = draft_of(frame)
    if values is not None:
        draft = with_values(draft, values)
    if not draft.names_x and any(map(_names_x, parameters)):
        draft = draft.copy()
        draft.names_x, draft.frozen = True, None
    return frame_of(draft)


def _names_x(given: object) -> bool:
    """`vary` gives its symbol alone, or before the ends of a range."""
    symbol = given[0] if isinstance(given, tuple | list) and given else given
    return isinstance(symbol, str | Symbol) and str(symbol).strip(" `") == "x"


def snapshot(frame: Frame, *, unfinished: bool = False) -> Model:
    """The frame, checked as a whole and frozen. With `unfinished`, parts may still be missing, as for a drawing."""
    draft = draft_of(frame)
    model = freeze(draft)
    return model if unfinished else require_complete(model, draft)


def _entries(mapping: object, named: dict[str, Any], where: str, sample: str) -> list[tuple[object, object]]:
    if mapping is not None and not isinstance(mapping, Mapping):
        raise ModelError(f"{where}: give keywords, as in {where}({sample}), or one mapping, not {quoted(mapping)}.")
    return [*(mapping or {}).items(), *named.items()]


def _flat(arguments: tuple[Any, ...]) -> list[Any]:
    """The arguments, which may have come as one list."""
    only = as_list(arguments[0]) if len(arguments) == 1 else None
    return list(arguments) if only is None else only


def _is_a_magnitude(given: object, nodes: Collection[str]) -> bool:
    """A whole number may name a node, so it counts only if it is negative and names none."""
    if isinstance(given, int | Integer):
        return bool(given < 0) and quoted(given) not in nodes
    return isinstance(given, float | Expr)


def _placed(place: tuple[Any, ...], other: dict[str, Any], where: str, nodes: Collection[str]) -> dict[str, Any]:
    names = _flat(place)
    if not names:
        return other
    if len(names) > 1 and _is_a_magnitude(names[-1], nodes):
        keys = "Fx, Fy or M, as in Fy" if where == "point_load" else "qx, qy or qn, as in qy"
        raise ModelError(f"{where}: the load's value needs its name: {keys}={quoted(names[-1])}.")
    if other.keys() & {"node", "member"}:
        raise ModelError(f"{where}: the place is given twice, as arguments and by keyword. Keep one.")
    return other | ({"node": names[0]} if len(names) == 1 and where == "point_load" else {"member": names})
