from functools import reduce

import pytest
import sympy as sp

from symframe.exact.elimination import resultant
from symframe.exact.field import Field
from symframe.exact.isolation import IntegerBounds, PositiveRoot, isolate_positive_roots
from symframe.exact.lazy import sum_of_products
from symframe.exact.normal_form import sqrt
from symframe.exact.number import ONE, ZERO, Q
from symframe.exact.polynomials import polymul

x, k = sp.symbols("x k", positive=True)


@pytest.mark.parametrize("scale", [ONE, Field({})(sp.pi)], ids=["rational", "with pi"])
def test_roots_that_are_tiny_close_and_huge(scale):
    squares = [Q(2, 10**12), Q(2), 2 + Q(1, 10**20), Q(3 * 10**12)]
    p = reduce(polymul, ([-square, ZERO, ONE] for square in squares), [scale])
    roots = isolate_positive_roots(p)
    assert [float(root.exact) for root in roots] == pytest.approx([float(square) ** 0.5 for square in squares])
    assert roots[1] < PositiveRoot.known(sqrt(2 + Q(1, 10**21))) < roots[2]
    assert [IntegerBounds(p).most_roots(*ends) for ends in ((Q(2), Q(9)), (Q(2), None), (ZERO, ONE))] == [0, 1, 1]


def test_a_resultant_whose_leading_coefficients_vanish_at_whole_numbers():
    p, q = k * (k - 1) * x**3 + (k**3 - 7) * x + 5, (k + 1) * x**2 - 10**20 * k * x + k**2
    first, second = (tuple(sorted((powers, int(c)) for powers, c in sp.Poly(each, k, x).terms())) for each in (p, q))
    found = sum(c * k**power for (power, _), c in resultant(first, second, 1))
    assert found == sp.expand(sp.resultant(p, q, x))


def test_a_sum_of_products_is_in_normal_form():
    field = Field({k: sp.Rational(3, 7)})
    t, r, s = field(k), field(sp.sqrt(1 + k**2)), sqrt(Q(2))
    left, right = [r / (1 + t) + s, t * r * s, Q(2, 3), -s], [r - 1 / t, r * s / 3, 1 / (1 + t), r - 1 / t]
    found = sum_of_products(left, right) + r / (t * (1 + t))
    assert found.parts() == field((k**2 + sp.Rational(5, 3)) / (1 + k) + 2 * k * (1 + k**2) / 3).parts()
