"""Results to document blocks, and blocks to LaTeX, Markdown and plain text."""

from .document import Derivation, derivation, shown

__all__ = ["Derivation", "derivation", "shown"]
