"""Assembly: a model's critical sections, and the equations of equilibrium among them.

Every other force is eliminated from the equilibrium of the nodes, which leaves one equation for each independent
mechanism. See "The equations" in docs/theory.md, and Neal, *The Plastic Methods of Structural Analysis*.
"""

from collections.abc import Collection, Hashable, Mapping
from copy import copy
from functools import cached_property
from itertools import count, pairwise
from typing import Literal, Self, TypeAlias

from sympy import Expr, Symbol

from ..errors import ModelError, UnstableError
from ..exact.linear import Echelon, Form, add_to, combine, dot, null_space, sparse_basis, transpose
from ..exact.number import HALF, ONE, ZERO, Number, sign
from ..exact.polynomials import polyder, polyval
from ..exact.univariate import nonpositivity_certificates, signs_taken
from ..model.parts import Model
from ..model.weight import require_weights
from .cases import CONSTANT, GROWING, Leg, LoadCase, case_of, is_case, load_path
from .elements import AXES, AXIAL, ROTATION, UNLIMITED, Element, FrameElement, Freedom, Limits, Segment, X, Y
from .loads import Loading
from .scale import Scale, choose_scale
from .supports import fixed_freedoms, support_elements
from .yielding import ControlSection, YieldConstraints, YieldMode

MemberEnd: TypeAlias = tuple[FrameElement, int]
_MOST_SOLVED_PLAINLY = 24  # critical sections


class Structure:
    """A frame, assembled.

    members: an element for each of the model's members
    supports: an element for each spring, and for each support that is turned or settles
    elements: all of those
    number_field: the kind of exact numbers that it is solved in
    cases: the load cases
    sections: the critical sections, except those inside loaded segments
    spans: the loaded segments of beams, each with one more critical section somewhere inside it
    equilibrium: independent equations `form = 0` in the sections and the load cases
    released: those equations, solved for each section in terms of the redundants and the loads
    noncritical: the variables for redundants that stress no critical section
    free_motions: the ways in which it can move with no element deforming, none of which a load drives
    """

    def __init__(
        self,
        model: Model,
        values: Mapping[Symbol, Expr] | None = None,
        normal_forms: bool = False,
        scale: Scale | None = None,
    ) -> None:
        """Symbols are compared at `values`, by default the model's own. Structures may share a `scale`."""
        require_weights(model)
        self.model = model
        self.scale = scale or choose_scale(model, model.values if values is None else values, normal_forms)
        self.number_field = self.scale.number_field
        self._load_cases, self._imposed_cases = (
            dict.fromkeys(map(case_of, each)) for each in (model.loads, model.imposed)
        )
        self.cases = tuple({GROWING: None, CONSTANT: None} | self._load_cases | self._imposed_cases)
        self.members = [FrameElement(index, member, self.scale) for index, member in enumerate(model.members)]
        self.loading = Loading(self.scale, self.members)
        self._fixed = fixed_freedoms(self.scale)
        self.supports = list(support_elements(self.scale, self._fixed, len(self.members)))
        self.elements: list[Element] = [*self.members, *self.supports]
        self._compatibility = [element.compatibility() for element in self.elements]
        self._attached = {freedom for support in self.supports for freedom in support.direction}
        self.sections: list[ControlSection] = []
        self._serial = count(-1, -1)  # forces that are not critical count downwards until they are eliminated
        self.joints: dict[Hashable, list[MemberEnd]] = {node: [] for node in model.nodes}
        for element in self.members:
            for end, joint in enumerate(element.joints):
                if joint is not None:
                    self.joints.setdefault(joint, []).append((element, end))
        for joint, ends in self.joints.items():
            self.add_joint_sections(joint, ends)
        definitions = []
        for element in self.members:
            definitions += [*self.add_inner_sections(element), *self.add_axial_sections(element)]
        self.spans = [s for element in self.members if element.is_beam for s in element.segments if s.free_moment]
        for support in self.supports:
            support.forces = [self._noncritical_force()]
        self._eliminate_noncritical_forces(definitions)
        self.displacement_influence: list[dict[Hashable, Form]] = []  # `kinematics` fills it, once

    @property
    def has_symbols(self) -> bool:
        """Whether any symbol is left in its numbers, once the units are taken out."""
        return any(expression.free_symbols for expression in self.number_field.generators.expressions)

    # Loads

    def has(self, case: LoadCase) -> bool:
        """Whether any load belongs to the case."""
        return case in self._load_cases

    def imposes(self, case: LoadCase) -> bool:
        """Whether any imposed deformation belongs to the case."""
        return case in self._imposed_cases

    @cached_property
    def legs(self) -> list[Leg]:
        """The load path: whatever is held goes on first, and the last leg is that of the growing loads."""
        return load_path(self.cases, [case for case in self.cases if self.has(case) or self.imposes(case)])

    # Yield

    @cached_property
    def limits(self) -> YieldConstraints:
        at_sections = [section.member_limits for section in self.sections]
        return YieldConstraints(self.spans, at_sections, [span.element.moment_limits for span in self.spans])

    def with_limits(self, limits: YieldConstraints) -> Self:
        """The same structure under other yield constraints."""
        other = copy(self)
        other.limits = limits
        return other

    def require_strength(self) -> None:
        """Refuse a beam with no Mp."""
        for member in (e.member for e in self.members if e.is_beam and e.moment_limits.positive is None):
            if member.section is not None:
                raise ModelError(
                    f"member {member.name}: Mp is missing, as its section has no steel. Give a grade, as in "
                    'steel = "S275", or fy, to the member or as a default.'
                )
            raise ModelError(
                f"member {member.name}: Mp is missing. Give Mp, or a section and fy, to the member or as a "
                'default; or make it kind = "rigid" if it never yields.'
            )

    def is_axial(self, mode: YieldMode) -> bool:
        """Whether a mode limits an axial force, not a moment."""
        return not mode.in_span and self.sections[mode.number].kind == "bar"

    @property
    def plain(self) -> "Structure":
        """Itself without the sections and spans that stand for facets, if its beams have yield polygons."""
        return self

    def place(self, mode: YieldMode) -> YieldMode:
        """The mode of the `plain` structure at whose place this one yields."""
        return mode

    def flow(self, mode: YieldMode) -> tuple[Number, Number]:
        """The rotation and the elongation in a unit of a mode's plastic deformation."""
        return (ZERO, ONE) if self.is_axial(mode) else (ONE, ZERO)

    def form(self, mode: YieldMode, x: Number | None = None) -> Form:
        """The moment or force that a mode limits: in a span, at x."""
        if mode.in_span:
            assert x is not None
            return self.spans[mode.number].moment(x)
        return {mode.number: ONE}

    # Equilibrium

    @property
    def variables(self) -> range:
        """The forces among the variables."""
        return range(len(self.sections) + len(self.noncritical))

    @cached_property
    def redundants(self) -> list[int]:
        """Sections whose forces, with the loads, fix those of all the others."""
        return [section.index for section in self.sections if section.index not in self.released.solved]

    @property
    def indeterminacy(self) -> int:
        return len(self.redundants) + len(self.noncritical)

    @cached_property
    def fields(self) -> list[Form]:
        """A tidy basis of the self-equilibrated forces at the critical sections."""
        return sparse_basis(self.released.null_space(self.redundants))

    @property
    def quick_fields(self) -> list[Form]:
        """The same, but in lazy numbers simply one for each redundant."""
        return self.released.null_space(self.redundants) if self.number_field.is_lazy else self.fields

    def on_nodes(self) -> dict[Freedom, Form]:
        """What elements and loads put on each freedom. It is zero, or else a support's reaction reversed."""
        rows: dict[Freedom, Form] = {(node, axis): {} for node in self.model.nodes for axis in (X, Y)}
        for element, matrix in zip(self.elements, self._compatibility, strict=True):
            rows |= {freedom: {} for row in matrix.values() for freedom in row if freedom not in rows}
            for component in sorted(matrix, reverse=True):
                for freedom, share in matrix[component].items():
                    add_to(rows[freedom], element.forces[component], -share)
        for freedom, form in self.loading.on_nodes():
            add_to(rows.setdefault(freedom, {}), form)
        return rows

    @cached_property
    def reactions(self) -> dict[Freedom, Form]:
        """What the supports put on the frame, along each of its freedoms that they bear on."""
        freedoms, rows = [(node, axis) for node in self.model.supported for axis in AXES], self.on_nodes()
        found: dict[Freedom, Form] = {f: combine((-ONE, rows.get(f, {}))) for f in freedoms if self.is_supported(f)}
        for support in self.supports:
            for freedom, share in support.direction.items():
                add_to(found[freedom], support.forces[0], -share)
        return found

    def with_beam_mechanisms(self) -> Self:
        """The same structure, with the beam mechanism of each node inside a straight beam among its equations.

        `equilibrium` has the fewest terms, which in a portal on pins makes two sway mechanisms and no beam one.
        """
        rows, inner, beams = self.on_nodes(), Echelon(), []
        for node, ends in self.joints.items():
            if len(ends) != 2 or node in self.model.supported or not all(element.is_beam for element, _ in ends):
                continue
            (one, end), (other, _) = ends
            if len(one.forces[end]) == 1 and self.has_one_moment(node) and one.dx * other.dy == one.dy * other.dx:
                row, (index,) = combine((-one.dy, rows[node, X]), (one.dx, rows[node, Y])), one.forces[end]
                if sum(node in element.nodes for element in self.members) == 2 and index in (
                    form := inner.express(row)
                ):
                    inner.pivot(form, index)
                    beams.append(row)
        if all(any(row.keys() == own.keys() for own in self.equilibrium) for row in beams):
            return self
        twin = copy(self)
        at_points = {section.index for section in self.sections if section.kind == "point"}
        beams += [row for row in self.equilibrium if not at_points.isdisjoint(row)]
        rest = [inner.express(row) for row in self.equilibrium if at_points.isdisjoint(row)]
        twin.equilibrium = [*beams, *_independent(rest, beams)]
        return twin

    # Kinematics

    def is_restrained(self, freedom: Freedom) -> bool:
        """Whether a support keeps it at zero."""
        return freedom in self._fixed

    def is_supported(self, freedom: Freedom) -> bool:
        """Whether any support or spring bears on it."""
        return freedom in self._fixed or freedom in self._attached

    def is_undetermined(self, freedom: Freedom) -> bool:
        """Whether a free motion changes this displacement."""
        return any(freedom in motion for motion in self.free_motions)

    def slides(self, element: FrameElement, fraction: Number, axis: int) -> bool:
        """Whether a free motion moves this point of a member in x or in y."""
        first, last = element.nodes
        return any(dot({(first, axis): 1 - fraction, (last, axis): fraction}, motion) for motion in self.free_motions)

    def compatibility_matrix(self, fixed: Collection[Freedom] | None = None) -> dict[tuple[int, int], Form]:
        """Each deformation, by element and component, in the freedoms that are neither restrained nor `fixed`.

        By default the `datum` is fixed.
        """
        fixed = self.datum() if fixed is None else fixed
        return {
            (index, component): {f: v for f, v in row.items() if not self.is_restrained(f) and f not in fixed}
            for index, matrix in enumerate(self._compatibility)
            for component, row in matrix.items()
        }

    def datum(self, sparing: Collection[Freedom] = ()) -> list[Freedom]:
        """Displacements that are taken as zero, one for each free motion, so that the rest have values."""
        shares, joints = transpose(enumerate(self.free_motions)), list(self.joints)
        supported = self.model.supported

        def preference(freedom: Freedom) -> tuple[int, ...]:
            node, axis = freedom
            return freedom in sparing, axis == ROTATION, node not in supported, joints.index(node), axis

        echelon, found = Echelon(), []
        for freedom in sorted(shares, key=preference):
            if form := echelon.express(shares[freedom]):
                echelon.pivot(form, min(form))
                found.append(freedom)
        return found

    def _find_free_motions(self) -> list[Form]:
        """A basis of the motions that deform no element. UnstableError if a load does work on one."""
        freedoms: list[Freedom] = [(node, axis) for node in self.model.nodes for axis in (X, Y)]
        turned = self._attached | {freedom for freedom, form in self.loading.applied.items() if form}
        freedoms += [(joint, ROTATION) for joint, ends in self.joints.items() if ends or (joint, ROTATION) in turned]
        motions = null_space(self.compatibility_matrix(()).values(), [f for f in freedoms if not self.is_restrained(f)])
        for motion in motions:
            if combine(*((motion[freedom], form) for freedom, form in self.loading.on_nodes() if freedom in motion)):
                raise UnstableError(
                    f"The frame is a mechanism before any hinge forms: {describe_motion(motion)}, and the loads drive "
                    "that motion. Add a support or a member, or remove a pin."
                )
        return motions

    # Assembly. A method that needs more critical sections overrides these steps.

    def add_section(
        self,
        element: FrameElement,
        place: Number,
        kind: Literal["end", "point", "bar"],
        limits: list[Limits],
        side: int = 0,
        has_short_name: bool = True,
    ) -> Form:
        """Make a critical section, and return its force."""
        index, known = len(self.sections), [each for each in limits if each != UNLIMITED]
        self.sections.append(ControlSection(index, element, place, kind, known, side, has_short_name))
        return {index: ONE}

    def _noncritical_force(self) -> Form:
        return {next(self._serial): ONE}

    def has_one_moment(self, joint: Hashable) -> bool:
        """Whether nothing acts on a joint's rotation but two members, or fewer."""
        freedom = joint, ROTATION
        if self.is_supported(freedom) or self.loading.applied.get(freedom):
            return False
        return len(self.joints[joint]) <= 2

    def add_joint_sections(self, joint: Hashable, ends: list[MemberEnd]) -> None:
        """Give the members at a joint their end moments. One end alone carries none."""
        if not self.has_one_moment(joint) or (len(ends) == 2 and _compare_strengths(*ends) >= {-1, 1}):
            has_short_name = len(ends) == 1 and isinstance(joint, str)
            for element, end in ends:
                if limits := element.end_limits(end):
                    element.forces[end] = self.add_section(element, end * ONE, "end", limits, 0, has_short_name)
                else:
                    element.forces[end] = self._noncritical_force()
        elif len(ends) == 2:
            self._add_shared_section(ends)

    def _add_shared_section(self, ends: list[MemberEnd]) -> None:
        """Two ends that meet alone are one section, in the weaker member."""
        (element, end), (other, other_end) = ends
        way = 1 if end != other_end else -1  # members that meet head to head give the moment opposite signs
        own, others = element.end_limits(end), other.end_limits(other_end)
        if others and (not own or -1 in _compare_strengths(*ends)):
            (element, end), (other, other_end), own, others = (other, other_end), (element, end), others, own
        others = [limits.seen_with(way) for limits in others]
        if own:
            has_short_name = way > 0 and bool(others) and (own[0] == others[0] or UNLIMITED in (own[0], others[0]))
            limits = [own[0], *others, *own[1:]]
            form = self.add_section(element, end * ONE, "end", limits, has_short_name=has_short_name)
        else:
            form = self._noncritical_force()
        element.forces[end] = form
        other.forces[other_end] = form if way > 0 else combine((-ONE, form))

    def add_inner_sections(self, element: FrameElement) -> list[Form]:
        """Give a beam a section between each two segments, or one on each side of a couple. Return their equations."""
        element.segments[0].moments[0], element.segments[-1].moments[1] = element.moments
        rows = []
        for before, after in pairwise(element.segments):
            forms = [_moment_from_ends(before, ONE, before.end), _moment_from_ends(after, ZERO, before.end)]
            if element.is_beam:
                sides = (-1, 1) if combine((ONE, forms[0]), (-ONE, forms[1])) else (0,)
                made = [self.add_section(element, before.end, "point", [element.moment_limits], side) for side in sides]
                rows += [combine((ONE, form), (-ONE, section)) for form, section in zip(forms, made, strict=False)]
                forms = [made[0], made[-1]]
            before.moments[1], after.moments[0] = forms
        return rows

    def add_axial_sections(self, element: FrameElement) -> list[Form]:
        """Give a member its axial force, and a section wherever that can reach a limit. Return their equations."""
        limits = element.axial_limits
        if limits == UNLIMITED:
            element.forces[AXIAL] = self._noncritical_force()
            return []
        if not any(law for segment in element.segments for law in segment.free_axial.values()):
            element.forces[AXIAL] = combine((ONE / element.length, self.add_section(element, HALF, "bar", [limits])))
            return []
        element.forces[AXIAL] = self._noncritical_force()
        rows, last = [], None
        for segment in element.segments:
            self.loading.assumed_positive += _monotonic_axial_force(segment)
            for x, side in ((ZERO, 1), (ONE, -1)):
                loads = {case: polyval(law, x) for case, law in segment.free_axial.items()}
                form = combine((element.length, element.force_density), (ONE / element.length, loads))
                if last is None or combine((ONE, form), (-ONE, last)):
                    section = self.add_section(
                        element, segment.fraction(x), "bar", [limits], side, has_short_name=False
                    )
                    rows.append(combine((ONE, form), (-ONE, section)))
                last = form
        return rows

    def _eliminate_noncritical_forces(self, definitions: list[Form]) -> None:
        """`definitions` are the equations of the sections inside members."""
        free = {freedom: row for freedom, row in self.on_nodes().items() if not self.is_restrained(freedom)}
        rows = [row for (_, axis), row in free.items() if row or axis != ROTATION]
        # Those with only critical forces are the joint and the beam mechanisms as they stand.
        joints = [row for (_, axis), row in free.items() if row and axis == ROTATION and _is_critical(row)]
        beams = list(filter(_is_critical, definitions))
        ready = {id(row) for row in (*joints, *beams)}
        eliminated = Echelon()
        sways = eliminated.eliminate((row for row in (*rows, *definitions) if id(row) not in ready), _is_noncritical)
        sways = sparse_basis(sways, ignoring=self.cases)
        self.released = Echelon()
        # With the ends of members as redundants, rows stay short however long the frame. A small one keeps its own.
        is_large = len(self.sections) > _MOST_SOLVED_PLAINLY
        inner = {section.index for section in self.sections if section.kind == "point" and is_large}
        self.released.eliminate([*self.released.eliminate(beams, inner.__contains__), *sways, *joints], is_force)
        self.free_motions: list[Form] = []
        if len(eliminated.solved) + len(self.released.solved) < len(rows) + len(definitions):
            self.free_motions = self._find_free_motions()
            sways = _independent(sways, [*beams, *joints])
        self.equilibrium = [*beams, *sways, *joints]

        left = [key for key in range(-1, next(self._serial), -1) if key not in eliminated.solved]
        self.noncritical = list(range(len(self.sections), len(self.sections) + len(left)))
        names = dict(zip(left, self.noncritical, strict=True))
        groups = [element.forces for element in self.elements]
        groups += [segment.moments for element in self.members if not element.is_beam for segment in element.segments]
        for forms in groups:
            for i, form in enumerate(forms):
                if not _is_critical(form):
                    forms[i] = {names.get(key, key): value for key, value in eliminated.express(form).items()}


def _compare_strengths(first: MemberEnd, second: MemberEnd) -> set[int]:
    """Of two ends that carry one moment, in each sense: 1 if the second is the stronger, and -1 if the first is."""
    own, others = first[0].end_limits(first[1]), second[0].end_limits(second[1])
    if not own or not others:
        return set()
    pairs = zip(own[0], others[0].seen_with(1 if first[1] != second[1] else -1), strict=True)
    return {sign(b - a) for a, b in pairs if a is not None and b is not None and a is not b}


def is_force(variable: object) -> bool:
    """Whether a variable of a form is anything but a load factor."""
    return not is_case(variable)


def _is_noncritical(variable: object) -> bool:
    return type(variable) is int and variable < 0


def _is_critical(form: Form) -> bool:
    return not any(map(_is_noncritical, form))


def _moment_from_ends(segment: Segment, x: Number, fraction: Number) -> Form:
    """The moment at a point of a segment, in terms of those at the ends of its member."""
    first, last = segment.element.moments
    loads = {case: polyval(law, x) for case, law in segment.member_free_moment.items()}
    return combine((1 - fraction, first), (fraction, last), (ONE, loads))


def _independent(rows: list[Form], others: list[Form]) -> list[Form]:
    """The rows that follow neither from the others nor from each other. A free motion makes one of them 0 = 0."""
    echelon, kept = Echelon(), []
    echelon.eliminate(others, is_force)
    for row in rows:
        if echelon.express(row):
            echelon.eliminate([row], is_force)
            kept.append(row)
    return kept


def _monotonic_axial_force(segment: Segment) -> list[Number]:
    """What stays positive while the axial force is greatest at one end of the segment and least at the other."""
    rates = [polyder(law) for law in segment.free_axial.values() if len(law) > 1]
    if all(len(rate) == 1 for rate in rates):
        return []
    way, *other_ways = set().union(*map(signs_taken, rates))
    laws = [[-way * c for c in rate] for rate in rates]
    if other_ways or not all(options := [nonpositivity_certificates(law) for law in laws]):
        raise ModelError(
            f"member {segment.element.member.name}: its load along the axis may change sign, so the greatest axial "
            "force has no fixed place. Leave Np out of this member, or add a node where that load is zero."
        )
    return [
        *(-polyval(law, x) for law in laws for x in (ZERO, ONE)),
        *(number for each in options for number in each[0]),
    ]


def describe_motion(motion: Mapping[Freedom, Number]) -> str:
    """What moves, in words."""
    axes: dict[str, set[int]] = {}
    for (node, axis), value in motion.items():
        if value and isinstance(node, str):
            axes.setdefault(node, set()).add(axis)
    moving = sorted(node for node, found in axes.items() if found != {ROTATION})
    if not moving:
        return f"node {', '.join(sorted(axes))} can turn freely" if axes else "a pinned end can turn freely"
    ways = " and ".join(name for axis, name in ((X, "x"), (Y, "y")) if any(axis in axes[node] for node in moving))
    names = ", ".join(moving[:12])
    if len(moving) > 12:
        names += f" and {len(moving) - 12} more"
    return f"{'nodes' if len(moving) > 1 else 'node'} {names} can move in {ways}"
