"""An equation and its coefficients, typeset."""

from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

from core.equations.sources import Source, tree_of
from core.formula import MATHML, TEX, Tree, number, typeset

if TYPE_CHECKING:
    from core.equations.sde import SDE


@lru_cache(maxsize=64)
def mathml(source: Source) -> str:
    """A drift or a volatility as one <mrow>. It holds no character that the parser did not know."""
    return typeset(tree_of(source, "drift"), MATHML)


def equation_tex(sde: "SDE") -> str:
    """The equation on one line, and its coefficients and parameters below it."""
    skews = sde.beta if isinstance(sde.beta, Mapping) else {0.0: sde.beta}
    noise = "dW" if sde.sigma == 1 else r"\sigma(X)\,dW"
    local_times = "".join(
        rf" {'+' if skew > 0 else '-'} {_number(abs(skew))}\,dL^{{{_number(place)}}}"
        for place, skew in skews.items()
        if skew
    )
    terms = [f"b(x) = {typeset(tree_of(sde.drift, 'drift'), TEX)}"]
    if sde.sigma != 1:
        terms.append(rf"\sigma(x) = {typeset(tree_of(sde.sigma, 'sigma'), TEX)}")
    values = [f"{typeset(Tree('name', text=name), TEX)} = {_number(value)}" for name, value in sde.parameters.items()]
    first = [rf"dX = b(X)\,dt + {noise}{local_times}", f"X_0 = {_number(sde.x)}", f"T = {_number(sde.T)}"]
    lines = (r",\quad ".join(line) for line in (first, terms, values) if line)
    return r"\begin{aligned} &" + r" \\ &".join(lines) + r" \end{aligned}"


def _number(value: float) -> str:
    return typeset(number(float(f"{value:.12g}")), TEX)
