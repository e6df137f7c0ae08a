"""What the user describes, its validation, and model files."""

from ..algebra.reading.quantities import exact, symbols
from .frame import Frame, snapshot
from .parts import Model
from .reader import example, example_names, read
from .writer import write

__all__ = ["Frame", "Model", "exact", "example", "example_names", "read", "snapshot", "symbols", "write"]
