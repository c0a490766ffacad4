"""The law of X_T in closed form, where b and σ are constant on each side of at most one threshold."""

from core.laws.explicit.law import explicit_law_work

__all__ = ["explicit_law_work"]
