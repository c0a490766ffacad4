"""The laws of any equation, from its Fokker–Planck equation in x."""

from core.laws.fokker_planck.refinement import numerical_law_work

__all__ = ["numerical_law_work"]
