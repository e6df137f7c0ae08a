"""The signs of a model's quantities, as `algebra.reading` proves them."""

from ..algebra.reading.signs import sign

__all__ = ["sign"]
