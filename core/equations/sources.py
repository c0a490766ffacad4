"""The ways to give a coefficient, and the one tree that each comes down to."""

from core.equations.drift import Drift
from core.formula import Tree, blaming, number, parse

Source = Drift | str | float


def tree_of(source: Source, setting: str) -> Tree:
    if isinstance(source, Drift):
        return source.tree
    with blaming(setting):
        return parse(source) if isinstance(source, str) else number(source)
