"""The greatest c/t of classes 1, 2 and 3, from table 5.2 of EN 1993-1-1:2005.

α is the compressed fraction of the part when it is fully plastic, and ψ the ratio of the elastic stresses at its ends.
Each limit is a formula in these symbols, so that the working can show it.
"""

from collections.abc import Callable

from sympy import Expr, Mul, Rational, S, Symbol, sqrt

EPSILON, ALPHA = Symbol("ε", positive=True), Symbol("alpha", positive=True)
PSI, BUCKLING = Symbol("psi", real=True), Symbol("k_σ", positive=True)

Limits = tuple[Expr, Expr, Expr]
Sign = Callable[[Expr], int]

TUBE: Limits = (50 * EPSILON**2, 70 * EPSILON**2, 90 * EPSILON**2)


def internal(alpha: Expr, psi: Expr | None, sign: Sign) -> Limits:
    """A part held along both edges. `psi` is None if the elastic stresses do not compress it."""
    if alpha in (1, S.Half):
        first, second = (33 * EPSILON, 38 * EPSILON) if alpha == 1 else (72 * EPSILON, 83 * EPSILON)
    elif sign(alpha - S.Half) > 0:
        first, second = (factor * EPSILON / (13 * ALPHA - 1) for factor in (396, 456))
    else:
        first, second = (factor * EPSILON / ALPHA for factor in (36, Rational("41.5")))
    if psi is None:
        return first, second, S.Infinity
    if psi in (1, -1):
        return first, second, (42 if psi == 1 else 124) * EPSILON
    if sign(psi + 1) > 0:
        return first, second, 42 * EPSILON / (Rational("0.67") + Rational("0.33") * PSI)
    return first, second, Mul(62, EPSILON, 1 - PSI, sqrt(-PSI))


def outstand(alpha: Expr, psi: Expr | None, tip_compressed: bool) -> Limits:
    """A part with one edge free."""
    divisor = 1 if alpha == 1 else ALPHA if tip_compressed else ALPHA * sqrt(ALPHA)
    third = S.Infinity if psi is None else 14 * EPSILON if psi == 1 else 21 * EPSILON * sqrt(BUCKLING)
    return 9 * EPSILON / divisor, 10 * EPSILON / divisor, third


def buckling_factor(psi: Expr, tip_compressed: bool, sign: Sign) -> Expr:
    """kσ of an outstand, from table 4.2 of EN 1993-1-5. Past the table's end it keeps its last value, which is safe."""
    if tip_compressed:
        psi = psi if sign(psi + 3) > 0 else S(-3)
        return (57 - 21 * psi + 7 * psi**2) / 100
    if sign(psi) > 0:
        return Rational("0.578") / (psi + Rational("0.34"))
    psi = psi if sign(psi + 1) > 0 else S.NegativeOne
    return (17 - 50 * psi + 171 * psi**2) / 10
