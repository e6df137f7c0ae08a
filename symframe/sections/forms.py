"""Readable forms of a section's formulas."""

from sympy import Add, Dummy, Expr, Min, Piecewise, Pow, S, asin, cancel, count_ops, expand, factor, factor_terms, sqrt

from ..algebra.rootobject import IsolatedRoot


def tidy(expr: Expr) -> Expr:
    """The shortest of a few forms."""
    if expr.is_Rational or expr.has(IsolatedRoot, Min, S.NaN):
        return expr
    if isinstance(expr, Piecewise):
        return Piecewise(*((tidy(value), condition) for value, condition in expr.args))
    if expr.has(Piecewise):
        return expr
    if not expr.free_symbols:
        expanded = expand(expr)
        if expanded.as_numer_denom()[1].is_Rational:
            return expanded
        return factor_terms(expanded.together() if expr.has(asin) else cancel(expanded))
    return min(expr, factor(expr), factor_terms(expr), key=count_ops)


def collected(expr: Expr, variable: Expr) -> Expr:
    """A sum of powers of the variable, and of such sums times a root or an arcsine, which are left as they stand."""
    # What does not vary comes out of the roots: √(d² − d²/k²) is d √(1 − 1/k²).
    bases = {
        p.base for p in expr.atoms(Pow) if p.base.is_Add and p.base.free_symbols > {variable} and p.exp.is_Rational
    }
    expr = expr.xreplace(
        {p: factor_terms(p.base) ** p.exp for p in expr.atoms(Pow) if p.base in bases and p.exp.q == 2}
    )
    kept = {part for part in expr.atoms(asin) if part.has(variable)}
    radicands = {power.base for power in expr.atoms(Pow) if power.exp.is_Rational and power.exp.q == 2}
    masks = {part: Dummy() for part in kept}
    roots = {base: Dummy() for base in radicands if base.has(variable)}
    powers = (power for power in expr.atoms(Pow) if power.base in roots and not power.exp.is_Integer)
    masked = expr.xreplace(masks | {power: roots[power.base] ** (2 * power.exp) for power in powers})
    unmask = {mask: part for part, mask in masks.items()} | {mask: sqrt(base) for base, mask in roots.items()}
    groups: dict[Expr, dict[Expr, Expr]] = {}
    for term in Add.make_args(expand(masked)):
        rest, mask = term.as_independent(*unmask, as_Add=False) if unmask else (term, S.One)
        coefficient, power = rest.as_independent(variable, as_Add=False)
        sums = groups.setdefault(mask, {})
        sums[power] = sums.get(power, S.Zero) + coefficient
    return Add(
        *(mask.xreplace(unmask) * Add(*(tidy(c) * power for power, c in sums.items())) for mask, sums in groups.items())
    )
