"""The fully plastic section in pure bending."""

from collections.abc import Callable
from functools import partial

from sympy import Expr, S

from .cases import Case, Judge, relation
from .forms import tidy
from .profile import Profile


def in_pure_bending(profile: Profile, judge: Judge, value: Callable[[int, Expr], Expr]) -> Expr:
    """`value(zone, depth)` at the line that halves the area of a stack of rectangles."""
    half, last = profile.area / 2, len(profile.zones) - 1

    def at_axis(zone: int) -> Expr:
        return tidy(value(zone, profile.depth_of(half, zone)))

    def margin(zone: int) -> tuple[Expr, ...]:
        return (S.One, S.Zero) if zone == last else relation(profile.areas[zone + 1] - half).args

    return judge.choose(Case(partial(at_axis, zone), *margin(zone)) for zone in range(last + 1))


def plastic_modulus(profile: Profile, judge: Judge) -> Expr:
    if profile.symmetric:
        return tidy(profile.forms.get("Wpl") or 2 * profile.first_moment(profile.middle, profile.centroid))
    return in_pure_bending(profile, judge, lambda zone, y: profile.whole(1) - 2 * profile.above(1, zone, y))
