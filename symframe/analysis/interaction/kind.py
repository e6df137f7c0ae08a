"""What a collapse with interaction leaves free: in its forces, and in its mechanism."""

from collections import Counter

from ...algebra.ball import Ball
from ...algebra.linear import Echelon, Form, combined
from ...algebra.number import BITS, is_nil
from ...algebra.poly import Poly
from ..direct.kind import Kind
from .certificate import Certificate
from .contact import Contact, compatibility, fixing


def freedom(found: Certificate) -> list[Form]:
    """Self-equilibrated forces that no contact fixes."""
    structure = found.structure

    def joint(contact: Contact) -> object:
        at_end = contact.stretch is not None and contact.site.span and contact.x in (0, 1)
        return structure.meeting(contact.stretch, int(contact.x == 1)) if at_end else None  # type: ignore[arg-type]

    # A moment that is level at an end is held so only where the stretches on both sides need it.
    sides = Counter(map(joint, found.contacts))
    echelon, _ = fixing(structure, [c for c in found.contacts if joint(c) is None or sides[joint(c)] > 1])
    keys = [*structure.redundants, *structure.hidden]
    fields = dict(zip(keys, structure.released.null_space(keys), strict=True))
    return [combined(*((share, fields[key]) for key, share in free.items())) for free in echelon.null_space(keys)]


def kind(found: Certificate) -> Kind:
    structure, rows = found.structure, compatibility(found.structure, found.moving)
    if any(isinstance(value, Poly) for row in rows for value in row.values()):
        # As for the roots of any system, independence is shown by enclosures.
        rows = [{key: Ball.of(value, 8 * BITS) for key, value in row.items()} for row in rows]
    echelon = Echelon()
    echelon.eliminate(({k: v for k, v in row.items() if not is_nil(v) and v} for row in rows), bool)
    if len(found.moving) - len(echelon.solved) > 1:
        return "overcomplete"
    counted = {s.index for s in structure.sections if s.kind != "bar" or (s.limits and s.line.member.kind != "beam")}
    return "complete" if all(counted.isdisjoint(field) for field in freedom(found)) else "partial"
