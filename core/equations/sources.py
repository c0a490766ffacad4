"""The ways to give a coefficient, and the one tree that each comes down to."""

from functools import lru_cache

from core.equations.drift import Drift
from core.formula.limits import blaming
from core.formula.syntax import parse
from core.formula.tree import Tree, number
from core.formula.typesetting import MATHML, typeset

Source = Drift | str | float


def tree_of(source: Source, setting: str) -> Tree:
    if isinstance(source, Drift):
        return source.tree
    with blaming(setting):
        return parse(source) if isinstance(source, str) else number(source)


@lru_cache(maxsize=64)
def mathml(source: Source) -> str:
    """A drift or a volatility as one <mrow>. It holds no character that the parser did not know."""
    return typeset(tree_of(source, "drift"), MATHML)
