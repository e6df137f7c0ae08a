"""Requirements on made-up numbers, whose true ranges are plain."""

from types import SimpleNamespace

import pytest
from sympy import Dummy, Rational

from symframe.analysis.parametric.cells import Cell, SamplePoint
from symframe.analysis.parametric.parameter import ALL_POSITIVE, Parameter
from symframe.analysis.parametric.requirements import HingeTrack, not_negative, not_positive_inside
from symframe.exact.field import Field
from symframe.exact.normal_form import sqrt
from symframe.exact.number import ONE, ZERO, Q
from symframe.exact.roots import solve_equation
from symframe.model import model_of
from tests.analysis.parametric.frames import k, portal

PLACE = Dummy()


def range_of(requirements):
    """Around k = 37/97. `requirements` takes k and a hinge's place as numbers."""
    field = Field({k: Rational(37, 97), PLACE: Rational(41, 101)})
    answer = SimpleNamespace(structure=SimpleNamespace(number_field=field))
    cell = Cell(ZERO, None, SamplePoint(Q(37, 97), answer))
    found = list(requirements(field(k), field(PLACE)))
    cell.prove(Parameter(model_of(portal()), k, ALL_POSITIVE, elastic=False), lambda *_: found)
    return cell.low, cell.high


def test_a_zero_of_the_conjugate_ends_nothing():
    assert range_of(lambda t, _: not_negative(sqrt(t) + t - Q(3, 4))) == (Q(1, 4), None)  # and 9/4 with −√t


def test_a_root_is_followed_on_its_own_branch():
    def requirements(t, _):
        x = solve_equation("x", lambda x: x**3 - 3 * x + t, 0.1)  # the middle root, until it meets another at t = 2
        return not_negative(x - Q(1, 10), Q(3, 2) - x)  # the greatest root passes 3/2 at t = 9/8

    assert range_of(requirements) == (Q(299, 1000), 2)


def test_a_peak_that_rises_inside_its_span():
    assert range_of(lambda t, _: not_positive_inside([-ONE, t, -t], may_peak=True)) == (0, 4)


@pytest.mark.parametrize(("centre", "end"), [(Q(1, 2), 1), (Q(1, 10), Q(101, 100))], ids=["inside", "outside"])
def test_a_margin_that_dips_between_the_ends_of_a_track(centre, end):
    def requirements(t, x):
        return map(HingeTrack(x, Q(1, 5), Q(4, 5)).throughout, not_negative((x - centre) ** 2 + 1 - t))

    assert range_of(requirements) == (0, end)


def test_a_margin_that_is_zero_where_the_track_starts():
    def requirements(t, x):
        start = sqrt(t) / 4
        yield from not_negative(1 - start)
        yield from map(HingeTrack(x, start, ONE).throughout, not_negative((x - start) * (3 - t * x)))

    assert range_of(requirements) == (0, 3)
