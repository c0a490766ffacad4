"""The old place of Tally, until core/__init__.py imports it from core.laws."""

from core.laws.comparison.fit import Tally

__all__ = ["Tally"]
