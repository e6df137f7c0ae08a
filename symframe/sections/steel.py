"""The structural steels of EN 1993-1-1:2005: yield strengths from its table 3.1, and the modulus from 3.2.6."""

import re
from typing import TYPE_CHECKING

from sympy import Expr

from ..algebra.reading.words import quoted
from ..errors import ModelError
from .units import Units, megapascal, millimetre, required, unit_name

if TYPE_CHECKING:
    from .properties import Section

# In MPa, for a thickness up to 40 mm and up to 80 mm.
GRADES = {
    "S235": (235, 215),
    "S275": (275, 255),
    "S355": (355, 335),
    "S420": (420, 390),
    "S450": (440, 410),
    "S460": (460, 430),
}
_THICKNESSES = (40, 80)
_MODULUS = 210_000
_LEEWAY = 50  # times a usual stress, either way: room for a fire or a partial factor, but not for a slip of units
_NAME = re.compile(r"S[ -]?(\d{3}) ?(JR|J0|J2|K2|N|NL)?", re.IGNORECASE)  # the qualities that share these strengths


def is_grade(text: str) -> bool:
    """Whether it is written like a grade, known or not."""
    return bool(re.fullmatch(r"S[ -]?[2-9]\d[05] ?([JKNMQWH][A-Z0-9]{0,3})?", text.strip(), re.IGNORECASE))


def require_plausible(key: str, stress: Expr, units: Units) -> None:
    """Refuses an `fy` or an `E` that no steel has: it was meant in other units, most often in MPa beside kN and m."""
    usual = GRADES["S275"][0] if key == "fy" else _MODULUS
    if stress.is_Rational and not usual <= _LEEWAY * stress / megapascal(units) <= usual * _LEEWAY**2:
        unit = unit_name(units, 1, -2)
        raise ModelError(
            f"{key} = {float(stress):.10g} {unit} is {float(stress / megapascal(units)):.4g} MPa, which no steel has. "
            f"Every number is in the frame's units, so {usual} MPa is {float(usual * megapascal(units)):.10g}. "
            'Convert it, or name a grade, as in steel = "S275".'
        )


def steel_grade(name: str, units: Units | None, section: "Section | None" = None) -> tuple[Expr, Expr]:
    """The yield strength, for the section's thickest plate, and the modulus."""
    match = _NAME.fullmatch(name.strip())
    if not match or (grade := f"S{match[1]}") not in GRADES:
        raise ModelError(f"unknown steel grade {quoted(name)}. Choose from {', '.join(GRADES)}, or give fy and E.")
    units = required(units, f"the grade {grade}")
    strengths, modulus = [strength * megapascal(units) for strength in GRADES[grade]], _MODULUS * megapascal(units)
    if section is None:
        return strengths[0], modulus
    advice = f"Give fy as a stress; up to 40 mm it is {float(strengths[0]):.10g} {unit_name(units, 1, -2)}."
    for strength, limit in zip(strengths, _THICKNESSES, strict=True):
        verdicts = [
            {section._judge.holds(limit * millimetre(units) - side) for side in sides}
            for sides in section._profile.plate_sides
        ]
        if all(True in verdict for verdict in verdicts):
            return strength, modulus
        if {False} not in verdicts:
            raise ModelError(
                f"the yield strength of {grade} depends on the thickness, which the section's symbols leave open. "
                f"{advice} Or give values for the symbols."
            )
    raise ModelError(f"EN 1993-1-1 gives no yield strength of {grade} for a section over 80 mm thick. {advice}")
