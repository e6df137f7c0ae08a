"""Cross-sections: their properties, their way to the plastic hinge, interaction, classes and the catalogue."""

from .making import catalogue_section, shaped_section
from .properties import Section
from .shapes import SHAPES
from .steel import is_grade, steel_grade
from .units import parse_units

__all__ = [
    "SHAPES",
    "Section",
    "catalogue_section",
    "is_grade",
    "parse_units",
    "shaped_section",
    "steel_grade",
]
