"""Places, and what happens at them, in the document's language."""

from collections.abc import Iterable

from ...analysis.hinge import Hinge
from ...analysis.result import Result
from ...statics.parts import Site
from ..blocks import Text, joined
from ..phrases import Phrases
from .quantities import in_short
from .rounding import rounding

_MOST_LISTED = 12


def place(result: Result, site: Site, say: Phrases) -> Text:
    """As `Hinge.name`, translated."""
    view, structure = result._view, result._view.structure
    if site.span:
        stretch = structure.spans[site.number]
        loaded = [other for other in stretch.line.stretches if other.bulge]
        return say("place.span", count=len(loaded), member=stretch.line.member.name, n=loaded.index(stretch) + 1)
    section = structure.sections[site.number]
    member = section.line.member.name
    if section.kind == "end":
        return Text(section.node) if section.alone else say("place.end", node=section.node, member=member)
    name = say(f"place.{'cable' if section.is_cable else 'bar'}", member=member) if section.kind == "bar" else member
    if section.kind == "bar" and section.alone:
        return Text(name)
    distance = view(section.at * section.line.length, structure.scale.length)
    return say(f"place.{('at', 'after', 'before')[section.side]}", member=name, distance=distance)


def sites(result: Result) -> list[Site]:
    """Every critical section, in the order of `Equations.sections`."""
    structure = result._view.structure
    return [
        Site(span, number, 1)
        for span, parts in ((False, structure.sections), (True, structure.spans))
        for number in range(len(parts))
    ]


def along(result: Result) -> list[Site]:
    """Every critical section, in the order in which a walk along the members meets them."""
    structure = result._view.structure

    def way(site: Site) -> tuple[int, float]:
        if site.span:
            stretch = structure.spans[site.number]
            return stretch.line.index, float(stretch.start + stretch.end) / 2
        return structure.sections[site.number].line.index, float(structure.sections[site.number].at)

    return sorted(sites(result), key=way)


def index_of(result: Result, site: Site) -> int:
    """Its place in `Equations.sections`."""
    return site.number + site.span * len(result._view.structure.sections)


def hinge_place(hinge: Hinge, say: Phrases, located: bool = False) -> Text:
    """With `located`, a span hinge's distance from the member's first node follows."""
    name = place(hinge, hinge._turn.site, say)
    if not located or hinge.kind != "span":
        return name
    return say("place.located", place=name, distance=in_short(None, rounding(hinge).at), node=hinge.member[0])


def hinge_places(hinges: Iterable[Hinge], say: Phrases) -> Text:
    """Such as "a, c and d", cut short in a large frame."""
    every = list(hinges)
    names = [hinge_place(hinge, say) for hinge in every[:_MOST_LISTED]]
    return say.listed(names + [say("place.more", count=len(every) - len(names))] * (len(every) > len(names)))


def happening(hinge: Hinge, say: Phrases, closes: bool = False, located: bool = False) -> Text:
    """A clause with no capital and no stop, such as "a hinge forms at c"."""
    kind = {"node": "hinge", "point": "hinge", "bar": "tension" if hinge.sign > 0 else "compression"}
    key = f"happens.{'closes' if closes else 'forms'}.{kind.get(hinge.kind, hinge.kind)}"
    return say(key, place=hinge_place(hinge, say, located))


def happenings(forms: Iterable[Hinge], closes: Iterable[Hinge], say: Phrases, located: bool = False) -> Text:
    """What happens at one load. Hinges at sections that form together share a clause."""
    forms = list(forms)
    together = [hinge for hinge in forms if hinge.kind in ("node", "point")]
    together = together if len(together) > 1 else []
    clauses = [happening(hinge, say, closes=True) for hinge in closes]
    clauses += [say("happens.forms.hinges", places=hinge_places(together, say))] if together else []
    clauses += [happening(hinge, say, located=located) for hinge in forms if hinge not in together]
    return joined(clauses, "; ") if clauses else say("happens.nothing")
