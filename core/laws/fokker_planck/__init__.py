"""The laws of any equation, from its Fokker–Planck equation in x."""

from core.laws.fokker_planck.refinement import NumericalLaw, numerical_law_work

__all__ = ["NumericalLaw", "numerical_law_work"]
