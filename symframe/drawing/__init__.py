"""Drawings of frames, cross-sections and results. The only package that imports matplotlib."""

from .output import figure, plot, render
from .registry import kinds

__all__ = ["figure", "kinds", "plot", "render"]
