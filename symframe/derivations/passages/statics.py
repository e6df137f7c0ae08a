"""The passages of virtual work: a frame's counts, equilibrium, loaded spans and compatibility, and a work equation.

See "The equations" in docs/theory.md, and Neal, *The Plastic Methods of Structural Analysis*.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from sympy import Add, Dummy, Eq, Expr, Mul, Pow, S, Symbol, factor_terms, pi, sqrt

from ...analysis.results.equations import Equations
from ...analysis.results.mechanism import Mechanism
from ...analysis.results.result import view_of
from ...display import details_of
from ...exact.linear import Form, combine, null_space, transpose
from ...exact.polynomials import Poly
from ...model.parts import Settlement
from ...notation.items import Call, Math, Plus, Raw, Ref, Strong, Text, Times, join_text
from ...notation.numbers import is_long, printed_length, to_decimals
from ...notation.phrases import Phrases
from ...statics.cases import is_case
from ...statics.yielding import YieldMode
from ..blocks import Block, Equation, Heading, Paragraph, Table
from .figures import figure
from .forces import M, strength_cell
from .frame import STIFFNESS_NAMES, has_beams
from .places import (
    free_motion_sentence,
    hinge_section,
    member_name,
    modes_along_members,
    node_name,
    place_phrase,
    section_index,
    sections_along_members,
    span_origin,
)
from .quantities import (
    fresh_symbol,
    has_fillets,
    is_large,
    is_rounded,
    state_strength,
    table,
)
from .work import WorkEquation

_MOST_WRITTEN = 80  # critical sections, beyond which no equation is written out
_MOST_DRAWN = 12
_LOAD, _FORCE, _NONCRITICAL, _ROTATION = range(4)  # the order of the terms in a sum

_SLOPE = Raw(r"\frac{dM}{dx}", "dM/dx")
# General formulas. `_lettered` keeps each letter after a # apart from the user's symbols.
_BENDING = Raw(r"\int \frac{#m M}{EI} \, d#s", "∫ #m·M/EI d#s")
_CURVING = Raw(r"\int #m\,\kappa(M) \, d#s", "∫ #m·κ(M) d#s")
_STRETCHING = Raw(r"\int \frac{#n N}{EA} \, d#s", "∫ #n·N/EA d#s")
_TURNING = Raw(r"\sum #m_i \theta_i", "Σ #mi·θi")
_YIELDING = Raw(r"\sum #n_i \delta_i", "Σ #ni·δi")
# Those of the parts that only some frames have, each by the key of the phrase that explains it.
_FURTHER_TERMS = {
    "springs": Raw(r"\sum \frac{#r_i #R_i}{k_i}", "Σ #ri·#Ri/ki"),
    "connections": Raw(r"\sum \frac{#m_j M_j}{k_j}", "Σ #mj·Mj/kj"),
    "curvatures": Raw(r"\int #m \kappa_0 \, d#s", "∫ #m·κ0 d#s"),
    "strains": Raw(r"\int #n \varepsilon_0 \, d#s", "∫ #n·ε0 d#s"),
    "settlements": Raw(r"\sum #r_i \Delta_i", "Σ #ri·Δi"),
}
_PRODUCT = Raw(r"\int #m M \, d#s", "∫ #m·M d#s")
_ENDS = r"#m_i (2 M_i + M_j) + #m_j (M_i + 2 M_j)", "#mi(2Mi + Mj) + #mj(Mi + 2Mj)"
_SIMPSON = Raw(rf"\frac{{#l}}{{6}} \left[{_ENDS[0]}\right]", f"#l[{_ENDS[1]}]/6")
_SIMPSON_LOADED = Raw(
    rf"\frac{{#l}}{{6}} \left[{_ENDS[0]} + (#m_i + #m_j) \frac{{#w #l^2}}{{4}}\right]",
    f"#l[{_ENDS[1]} + (#mi + #mj)#w·#l²/4]/6",
)
_SIMPSON_VARYING = Raw(rf"{_SIMPSON.latex} + \int #m M_0 \, d#s", f"{_SIMPSON.text} + ∫ #m·M0 d#s")
_PRODUCTS = {1: ("member", _SIMPSON), 2: ("loaded", _SIMPSON_LOADED)}  # by the degree of the moment


def _lettered(equations: Equations, formula: Raw) -> Raw:
    """Each letter after a # is primed if the user has a symbol of that name."""
    spellings = (formula.latex, formula.text)
    return Raw(*(re.sub(r"#(\w)", lambda mark: fresh_symbol(equations, mark[1]).name, text) for text in spellings))


def _letters(equations: Equations, letters: str) -> dict[str, Raw]:
    """For the placeholders of a phrase that names these letters of the general formulas."""
    return {letter: _lettered(equations, Raw(f"#{letter}", f"#{letter}")) for letter in letters}


def count_symbols(equations: Equations) -> tuple[Symbol, Symbol]:
    """n for the critical sections and h for the redundancies; or s and r, where the user has a symbol n or h."""
    n, h = (fresh_symbol(equations, letter).name for letter in "nh")
    return fresh_symbol(equations, n if n == "n" else "s"), fresh_symbol(equations, h if h == "h" else "r")


# Writing one equation


def order_terms(equations: Equations, total: Expr) -> object:
    """A sum with its loads first, then its forces and then its rotations, each along the members."""
    ranks = {symbol: (_NONCRITICAL, rank) for rank, symbol in enumerate(details_of(equations).unknowns)}
    for rank, section in enumerate(sections_along_members(equations).values()):
        ranks |= {section.force: (_FORCE, rank), section.rotation: (_ROTATION, rank)}

    def rank_of(term: Expr) -> tuple[int, int]:
        return min((ranks[symbol] for symbol in term.free_symbols if symbol in ranks), default=(_LOAD, 0))

    def order_sum(expr: Expr) -> object:
        terms = sorted(Add.make_args(expr), key=lambda term: (rank_of(term), str(term)))
        return Plus(*map(order_bracket, terms)) if len(terms) > 1 else expr

    def order_bracket(term: Expr) -> object:
        for bracket in Mul.make_args(term):
            if bracket.is_Add and rank_of(bracket)[0] == _ROTATION and term.is_Mul:
                return Times(Mul(*(factor for factor in term.args if factor is not bracket)), order_sum(bracket))
        return term

    return order_sum(total)


def write_equation(equations: Equations, equation: Eq) -> Math:
    """With the terms of each side in order."""
    return Math(order_terms(equations, equation.lhs), "=", order_terms(equations, equation.rhs))


def needs_decimals(equations: Equations, found: Iterable[Eq]) -> bool:
    """Whether these equations of compatibility are better read in decimals."""
    return is_rounded(equations) or any(
        is_long(equation) or (has_fillets(equations) and equation.has(pi)) for equation in found
    )


def write_in_decimals(equations: Equations, equation: Eq) -> Math:
    """An equation of compatibility in decimals, divided by the least of its factors on the forces."""
    total, forces = equation.lhs, details_of(equations).unknowns
    parts = [term.as_independent(*total.free_symbols, as_Add=False) for term in Add.make_args(total)]
    factors = [abs(number) for number, rest in parts if not rest.free_symbols.isdisjoint(forces)]
    least, terms = min(factors, key=lambda factor: factor.evalf(30), default=S.One), []
    for number, rest in parts:
        factor = number / least if is_rounded(equations) else to_decimals(number / least)
        if abs(factor) < 100 and float(factor).is_integer():
            factor = S(int(factor))
        terms.append(Mul(factor, rest, evaluate=False) if rest.is_Add and factor != 1 else factor * rest)
    return Math(order_terms(equations, Add(*terms)), "=" if is_rounded(equations) else "≈", 0)


# The sections of a derivation


def counts_section(equations: Equations, say: Phrases, full: bool) -> Iterator[Block]:
    """The critical sections, the indeterminacy and the number of independent mechanisms."""
    n, degree, h = len(equations.sections), equations.indeterminacy, equations.redundancies
    kinds, (n_symbol, h_symbol) = {section.kind for section in equations.sections}, count_symbols(equations)
    yield Heading(say("equations.sections.heading"))
    yield Paragraph(
        full and kinds - {"bar"} and say("equations.sections.where"),
        full and "span" in kinds and say("equations.sections.spans"),
        full and view_of(equations).structure.loading.divided and say("equations.sections.divided"),
        full and "bar" in kinds and say("equations.sections.bars"),
        say("equations.sections.count", count=n, n=Math(n_symbol, "=", n)),
    )
    if n and not is_large(equations):
        yield figure(equations, "sections", say, say("equations.sections.figure"))
        if full:
            yield _sections_table(equations, say)
    redundant = Math(h_symbol, "=", h)
    if not degree:
        indeterminacy = say("equations.determinate", h=redundant)
    elif degree == h:
        indeterminacy = say("equations.degree", degree=redundant)
    else:
        indeterminacy = say("equations.degree_hidden", degree=degree, h=redundant)
    difference = Math(n_symbol, "−", h_symbol, "=", n - h)
    yield Paragraph(indeterminacy, say("equations.mechanisms", count=n - h, difference=difference))
    if motion := free_motion_sentence(equations, say):
        yield Paragraph(motion, say("equations.free_motion"))


def _sections_table(equations: Equations, say: Phrases) -> Table:
    sections = sections_along_members(equations)
    strengths = (strength_cell(equations, mode, state_strength) for mode in sections)
    return table(
        [say("state.section"), *(place_phrase(equations, mode, say) for mode in sections)],
        [say("equations.sections.force"), *(section.force for section in sections.values())],
        [say("equations.sections.rotation"), *(section.rotation for section in sections.values())],
        [say("equations.sections.strength"), *strengths],
        caption=say("equations.sections.table"),
    )


def equilibrium_section(equations: Equations, say: Phrases, full: bool) -> Iterator[Block]:
    """Equation i, from 0, has the key `equilibrium i`, unless the frame has more than `_MOST_WRITTEN` sections."""
    if not equations.independent_mechanisms:
        return
    yield Heading(say("equations.equilibrium.heading"))
    is_uniform = all(segment.degree == 2 for segment in view_of(equations).structure.spans)
    swept = full and equations.spans and say("work.swept" if is_uniform else "work.integrated")
    yield Paragraph(say("equations.equilibrium.principle"), swept)
    if len(equations.sections) > _MOST_WRITTEN:
        yield Paragraph(say("equations.large"))
        return
    if full and len(equations.mechanisms) <= _MOST_DRAWN:
        yield figure(equations, "mechanisms", say, say("equations.equilibrium.figure"))
    worked, first_span = full and not is_large(equations), len(details_of(equations).rows)
    if not worked:
        tally = [say(f"equations.kinds.{kind}", count=n) for kind, n in Counter(equations.mechanism_kinds).items()]
        yield Paragraph(say("equations.equilibrium.tally", kinds=tally))
    for index, equation in enumerate(equations.equilibrium):
        shown = write_equation(equations, equation)
        if worked:
            name = Strong(say(f"equations.kind.{equations.mechanism_kinds[index]}", n=index + 1))
            if index < first_span:
                yield Paragraph(name)
                shown = Math(_virtual_work(equations, equations.mechanisms[index]), "⇒", shown)
            else:
                yield Paragraph(name, _span_sentence(equations, index - first_span, say, "hinge_at"))
        yield Equation(shown, key=f"equilibrium {index}")


def _virtual_work(equations: Equations, mechanism: Mechanism) -> Math:
    work = WorkEquation(mechanism, as_scaled=True)
    pairs = zip(mechanism.hinges, work.rotations, strict=True)
    hinges = [Times(hinge_section(equations, hinge).force, hinge.sign * rotation) for hinge, rotation in pairs]
    return Math(Plus(*work.load_terms), "=", Plus(*hinges))


def combination_sentence(equations: Equations, mechanism: Mechanism, say: Phrases) -> Text | None:
    """Which of the independent mechanisms this one is made of, unless they are not shown or it rests on a root."""
    structure, hinges = view_of(equations).structure, details_of(mechanism).deformations
    if is_large(equations) or any(isinstance(amount, Poly) or isinstance(x, Poly) for _, amount, x in hinges):
        return None
    rows = details_of(equations).rows
    total = combine(*((-amount, structure.form(mode, x)) for mode, amount, x in hinges))
    by_force = transpose([*enumerate(rows), (None, total)])
    (weights,) = null_space((row for key, row in by_force.items() if not is_case(key)), [*range(len(rows)), None])
    used = [i for i in range(len(rows)) if weights.get(i)]
    used += [len(rows) + hinge.mode.number for hinge in hinges if hinge.mode.in_span]
    return say("direct.combines", count=len(used), numbers=[str(i + 1) for i in sorted(used)])


def _span_sentence(equations: Equations, number: int, say: Phrases, key: str) -> Text:
    """A phrase that names a span, and says from where its x is measured."""
    name, x = place_phrase(equations, YieldMode(True, number, 1), say), equations.spans[number].section.position
    return say(f"equations.span.{key}", place=name, x=x, origin=span_origin(equations, number, say))


def spans_section(equations: Equations, say: Phrases, full: bool) -> Iterator[Block]:
    """The moment law of each loaded span, and its peak. That of span i, from 0, has the key `peak i`."""
    if not equations.spans or is_large(equations):
        return
    yield Heading(say("equations.span.heading", count=len(equations.spans)))
    for number, span in enumerate(equations.spans):
        x, key = span.section.position, f"peak {number}"
        parts = [part for part in details_of(equations).moment_law_terms(number) if part != 0]
        yield Paragraph(_span_sentence(equations, number, say, "likewise" if number else "law"))
        yield Equation(Math(Call(M, x), "=", Plus(*parts)))
        slopes = (part.diff(x).expand() for part in (Add(*parts[:-1]), parts[-1]) if part)
        slope = Plus(*chain(*map(Add.make_args, slopes)) if is_rounded(equations) else map(factor_terms, slopes))
        level = Math(_SLOPE, "=", slope, "=", 0)
        if span.peak_at is None or span.peak is None:
            yield Paragraph(say("equations.span.level"))
            yield Equation(level, Math(span.section.force, "=", Call(M, x)), key=key)
            continue
        if full and not number:
            yield Paragraph(say("equations.span.slope"))
            yield Equation(level)
        if not number:
            yield Paragraph(say("equations.span.peak"))
        place = _under_the_root(span.peak_at, is_rounded(equations))
        peak_at, peak = (Plus(*sorted(Add.make_args(e), key=printed_length)) for e in (place, span.peak))
        is_cubic = span.law.as_poly(x).degree() > 2  # written out, its peak would fill lines
        yield Equation(Math(x, "=", peak_at), Math(span.section.force, "=", Call(M, x) if is_cubic else peak), key=key)


def _under_the_root(place: Expr, in_decimals: bool) -> Expr:
    """The root of a quadratic as a ± √b, if the sign of the factor that goes under the root is known."""
    roots = [root for root in place.atoms(Pow) if root.exp == S.Half and root.base.is_Add and root.free_symbols]
    if len(roots) != 1:
        return place
    linear = place.xreplace({roots[0]: (mark := Dummy())})
    factor = linear.diff(mark)
    if factor.has(mark) or not (factor.is_positive or factor.is_negative):
        return place
    radicand = (factor**2 * roots[0].base).expand()
    root = sqrt(radicand if in_decimals else radicand.factor())
    return linear.xreplace({mark: S.Zero}) + (root if factor.is_positive else -root)


def lacks_stiffness(equations: Equations) -> bool:
    """Whether a beam has no EI, so that compatibility cannot be written."""
    return any(member.kind == "beam" and member.EI is None for member in view_of(equations).structure.model.members)


def compatibility_section(
    equations: Equations, say: Phrases, full: bool, turning: Collection[Symbol] | None = None
) -> Iterator[Block]:
    """With `turning`, every other rotation is zero. Equation i, from 0, has the key `compatibility i`."""
    structure = view_of(equations).structure
    if not structure.indeterminacy:
        return
    yield Heading(say("equations.compatibility.heading"))
    if lacks_stiffness(equations):
        yield Paragraph(say("equations.no_stiffness"))
        return
    yield Paragraph(say("equations.compatibility.principle", **_letters(equations, "mn")))
    yield from virtual_forces(equations, say, plastic=turning is None or bool(turning))
    if len(equations.sections) > _MOST_WRITTEN:
        yield Paragraph(say("equations.large"))
        return
    if full and equations.fields and not is_large(equations):
        yield from _virtual_fields(equations, say)
        yield from _further_work(equations, say)
    if not (found := compatibility_with(equations, turning)):
        return
    used = {symbol for equation in found for symbol in equation.free_symbols}
    hidden = [symbol for symbol in details_of(equations).unknowns[len(structure.sections) :] if symbol in used]
    key, write = ("rounded", write_in_decimals) if needs_decimals(equations, found) else ("each", write_equation)
    if key == "each" and further_terms(equations):  # a stiffness or a depth may be left below the line
        key = "scaled"
    yield Paragraph(
        hidden and say("equations.compatibility.hidden", count=len(hidden), forces=hidden),
        say(f"equations.compatibility.{key}"),
    )
    for i, equation in enumerate(found):
        yield Equation(write(equations, equation), key=f"compatibility {i}")


def further_terms(equations: Equations) -> list[str]:
    """Which of the `_FURTHER_TERMS` the frame has."""
    model = view_of(equations).structure.model
    kinds = {"settlement" if isinstance(each, Settlement) else each.kind for each in model.imposed}
    present = {
        "springs": model.springs,
        "connections": any(connection.kr for connection in model.connections),
        "curvatures": "curvature" in kinds,
        "strains": kinds & {"strain", "elongation"},
        "settlements": "settlement" in kinds,
    }
    return [key for key, found in present.items() if found]


def virtual_forces(equations: Equations, say: Phrases, plastic: bool, linear: bool = True) -> Iterator[Block]:
    """The general equation of compatibility with the terms that this frame has, and what the less usual ones are.

    Unless it is `linear`, the curvature is any function of the moment.
    """
    beams, further = has_beams(equations), further_terms(equations)
    terms = (
        (_BENDING if linear else _CURVING, any(member.is_beam for member in view_of(equations).structure.members)),
        (_STRETCHING, any(member.EA is not None for member in view_of(equations).structure.model.members)),
        *((_FURTHER_TERMS[key], key != "settlements") for key in further),
        (_TURNING, plastic and beams),
        (_YIELDING, plastic and any(section.kind == "bar" for section in equations.sections)),
    )
    external = _lettered(equations, _FURTHER_TERMS["settlements"]) if "settlements" in further else 0
    yield Equation(Math(Plus(*(_lettered(equations, term) for term, present in terms if present)), "=", external))
    if further:
        letters = {letter: _lettered(equations, Raw(f"#{letter}_i", f"#{letter}i")) for letter in "rR"}
        meanings = [say(f"equations.further.{key}", **letters) for key in further]
        yield Paragraph(say("equations.further.here", meanings=join_text(meanings, "; ")))


def _further_work(equations: Equations, say: Phrases) -> Iterator[Block]:
    """What each spring, connection and imposed deformation adds to each field's equation."""
    details, structure = details_of(equations), view_of(equations).structure
    parts: list[tuple[Text, list[tuple[Form, Form]]]] = []  # each with its forces and their deformations
    for support in structure.supports:
        (force,), place = support.forces, node_name(support.node)
        if flexibility := support.flexibility():
            ((_, axis),) = support.direction
            name = say("equations.further.spring", node=place, k=STIFFNESS_NAMES[axis])
            parts.append((name, [(force, combine((flexibility[0][0], force)))]))
        if support.imposed:
            parts.append((say("equations.further.settlement", node=place), [(force, support.imposed[0])]))
    for element in structure.members:
        member = member_name(*element.nodes)
        for end, value in element.connection_flexibilities().items():
            name = say("equations.further.connection", node=node_name(element.nodes[end]), member=member)
            parts.append((name, [(element.forces[end], combine((value, element.forces[end])))]))
        if pairs := [(element.forces[component], form) for component, form in element.imposed.items()]:
            parts.append((say("equations.further.member", member=member), pairs))
    columns = [
        [
            _field_name(equations, i),
            *(Add(*(details.work_on(field.forces, *pair) for pair in pairs)) for _, pairs in parts),
        ]
        for i, field in enumerate(details.fields, 1)
    ]
    if parts:
        yield table(
            [say("equations.further.part"), *(name for name, _ in parts)],
            *columns,
            caption=say("equations.further.table"),
        )


def _field_name(equations: Equations, number: int) -> Raw:
    letter = fresh_symbol(equations, "m" if has_beams(equations) else "n").name
    return Raw(f"{letter}_{{{number}}}", f"{letter}{number}")


def compatibility_with(equations: Equations, turning: Collection[Symbol] | None) -> list[Eq]:
    """The equations of compatibility, with no plastic deformations but those `turning`; with None, all of them."""
    still = {s.rotation: S.Zero for s in equations.sections if turning is not None and s.rotation not in turning}
    return [Eq(equation.lhs.xreplace(still), 0, evaluate=False) for equation in equations.compatibility]


def _virtual_fields(equations: Equations, say: Phrases) -> Iterator[Block]:
    """How ∫ mM ds is worked out, and the self-equilibrated fields m."""
    structure = view_of(equations).structure
    if any(member.is_beam for member in structure.members):
        degree = max((segment.degree for segment in structure.spans), default=1)
        words, product = _PRODUCTS.get(degree, ("varying", _SIMPSON_VARYING))
        yield Paragraph(say(f"equations.compatibility.{words}", **_letters(equations, "lw")))
        yield Equation(Math(_lettered(equations, _PRODUCT), "=", _lettered(equations, product)))
    yield from chosen_fields(equations, say)


def chosen_fields(equations: Equations, say: Phrases) -> Iterator[Block]:
    """The self-equilibrated fields m, as a table and a figure."""
    details, modes, beams = details_of(equations), modes_along_members(equations), has_beams(equations)
    yield Paragraph(say("equations.compatibility.chosen", table=Ref("fields")))
    columns: list[list[object]] = [[say("state.section"), *(place_phrase(equations, mode, say) for mode in modes)]]
    for i, field in enumerate(details.fields, 1):
        values = details.field_values(field.forces)
        columns.append([_field_name(equations, i), *(values[section_index(equations, mode)] for mode in modes)])
    yield table(*columns, caption=say("equations.compatibility.table"), key="fields")
    if beams and len(details.fields) <= _MOST_DRAWN // 2:
        yield figure(equations, "fields", say, say("equations.compatibility.figure"))
