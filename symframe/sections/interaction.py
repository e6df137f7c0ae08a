"""The fully plastic section under moment and axial force.

Tension is positive, a sagging moment is positive and compresses the top, and moments are taken about the centroid.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import mpmath
from sympy import Dummy, Expr, Rational, S, Symbol, lambdify

from ..algebra.rootobject import isolated_root
from ..model.quantities import Intake
from ..model.words import flag
from .cases import Case, tidy
from .response import Response
from .sample import sample

_PLACE, _SHARE = Dummy("xi", positive=True), Dummy("share", positive=True)


class Branch(NamedTuple):
    """The curve while the neutral axis is in one zone, at a depth from `start` to `end`."""

    zone: int
    start: Expr
    end: Expr
    N: Expr
    M: Expr
    polynomial: bool  # N is linear in the depth and M quadratic; otherwise they hold square roots and arcsines


@dataclass(frozen=True, repr=False)
class Interaction(Response):
    """The M–N curve of a section."""

    @property
    def Np(self) -> Expr:
        return self._out(self._squash)

    def moment(self, N: Any = "N", *, hogging: bool = False) -> Expr:
        """The size of the plastic moment beside the axial force `N`. With symbols it is a `Piecewise`."""
        return self._answer(N, hogging, self._moment_at)

    def plastic_axis(self, N: Any = "N", *, hogging: bool = False) -> Expr:
        """The depth of the plastic neutral axis under the axial force `N`."""
        return self._answer(N, hogging, lambda _, y: y)

    def _branches(self, y: Symbol, sign: int = 1) -> tuple[Branch, ...]:
        """From the top down, for moments of this sign. N falls from Np to −Np if they sag, and rises if they hog."""
        profile = self._profile
        return tuple(
            Branch(
                zone,
                *profile.levels[zone : zone + 2],
                sign * self._force_at(zone, y),
                sign * self._moment_at(zone, y),
                not profile.is_round(zone),
            )
            for zone in range(len(profile.zones))
        )

    @property
    def _squash(self) -> Expr:
        return self._fy * self._profile.area

    def _force_at(self, zone: int, y: Expr) -> Expr:
        return self._fy * (self._profile.area - 2 * self._profile.above(0, zone, y))

    def _moment_at(self, zone: int, y: Expr) -> Expr:
        return 2 * self._fy * self._profile.first_moment(zone, y)

    @cached_property
    def _corners(self) -> tuple[tuple[Expr, Expr], ...]:
        """N and the sagging M with the neutral axis at each level."""
        levels = enumerate(self._profile.levels)
        return tuple((tidy(self._force_at(*at).expand()), tidy(self._moment_at(*at).expand())) for at in levels)

    def _answer(self, N: object, hogging: object, value: Callable[[int, Expr], Expr]) -> Expr:
        intake = Intake({})
        force = intake(N, "N")
        self._require_within(force)
        return self._out(self._under(-force if flag(hogging, "hogging") else force, value), intake)

    def _require_within(self, force: Expr) -> None:
        self._judge.require_between(force, -self._squash, self._squash, "N", "it exceeds the section's Np")

    def _under(self, force: Expr, value: Callable[[int, Expr], Expr]) -> Expr:
        """`value(zone, depth)` at the neutral axis, in sagging."""
        profile = self._profile
        if profile.symmetric and force == 0:
            return tidy(value(profile.middle, profile.centroid))
        return self._judge.choose(self._cases(force, value))

    def _cases(self, force: Expr, value: Callable[[int, Expr], Expr]) -> Iterator[Case]:
        profile, limits = self._profile, [corner[0] for corner in self._corners]
        last = len(profile.zones)

        def at_level(level: int) -> Expr:
            return tidy(value(level, profile.levels[level]).expand())

        def within(zone: int) -> Expr:
            return self._in_zone(force, zone, value)

        yield Case(lambda: S.NaN, force, limits[0], strict=True)
        for zone in range(last):
            # The root of a round zone is not simple at its ends, so those are cases of their own.
            if profile.is_round(zone) and (zone == 0 or profile.is_round(zone - 1)):
                yield Case(partial(at_level, zone), force, limits[zone])
            yield Case(partial(within, zone), force, limits[zone + 1], strict=profile.is_round(zone))
            if profile.symmetric and zone == profile.middle and self._judge.holds(force):
                return
        if profile.is_round(last - 1):
            yield Case(partial(at_level, last), force, limits[last])

    def _in_zone(self, force: Expr, zone: int, value: Callable[[int, Expr], Expr]) -> Expr:
        profile = self._profile
        area = (profile.area - force / self._fy) / 2
        if not profile.is_round(zone):
            return tidy(value(zone, profile.depth_of(area, zone)))
        # In fractions of the zone's depth and area, the way from the sample to any valid section stays valid.
        top, bottom = profile.levels[zone : zone + 2]
        before, after = profile.areas[zone : zone + 2]
        y = top + _PLACE * (bottom - top)
        share = (profile.above(0, zone, y) - before) / (after - before)
        point = {symbol: number for symbol, number in sample(self.section, {}).items() if share.has(symbol)}
        wanted = tidy((area - before) / (after - before))
        if wanted.is_number and not point:
            return isolated_root(value(zone, y), [_PLACE], [share - wanted], [_place(share, wanted)])
        near = _place(share.xreplace(point), S.Half)
        root = isolated_root(value(zone, y), [_PLACE], [share - _SHARE], [near], point | {_SHARE: S.Half})
        return root.xreplace({_SHARE: wanted})


def _place(share: Expr, wanted: Expr) -> Rational:
    """Where the share, which rises from 0 to 1, has the wanted value. It only tells the exact root where to start."""
    with mpmath.workdps(80):
        rising, target = lambdify(_PLACE, share, "mpmath"), mpmath.mpf(wanted.evalf(80))
        low, high = mpmath.mpf(0), mpmath.mpf(1)
        for _ in range(200):
            middle = (low + high) / 2
            low, high = (middle, high) if mpmath.re(rising(middle)) < target else (low, middle)
        return Rational(mpmath.nstr(low, 60))
