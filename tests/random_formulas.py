"""Seeded random formulas: valid drifts for benchmarks, and formulas with an independent value for fuzzing."""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import core
from core.equations import reach


def smooth_formula(rng, depth):
    if depth == 0:
        return rng.choice(["x", "x", "x", "3x", "(x-1)", "0.5", "2"])
    first, second = smooth_formula(rng, depth - 1), smooth_formula(rng, rng.randrange(depth))
    calls = [f"{name}({first})" for name in ("sin", "cos", "tanh", "atan", "abs")]
    guarded = [f"exp(-({first})^2)", f"log(1+({first})^2)", f"sqrt(0.1+abs({first}))", f"(1/(0.2+({first})^2))"]
    return rng.choice([*calls, *guarded, *(f"({first}{sign}{second})" for sign in "+-**")])


def random_drifts(count, seed=0, depth=3):
    """Texts with one formula of that depth on each side of 0, whose paths from 0 stay finite until T = 1."""
    rng = random.Random(seed)
    found = []
    while len(found) < count:
        right, left = smooth_formula(rng, depth), smooth_formula(rng, depth)
        try:
            core.Formula(right, left)
            reach(core.SDE(text := f"{right} if x > 0 else {left}"))
        except core.InputError:
            continue
        found.append(text)
    return found


PARAMETERS = {"k": 1.5, "mu": -0.25, "θ": 0.75, "a_1": 2.0}


class Sample(NamedTuple):
    text: str
    value: Callable  # of an array, in plain NumPy


_LEAVES = [
    *[("x", lambda x: x)] * 5,
    ("(2x)", lambda x: 2 * x),
    ("(kx)", lambda x: 1.5 * x),
    ("(x - 1.4)", lambda x: x - 1.4),
    ("(θ - x)", lambda x: 0.75 - x),
    *(
        (text, lambda x, c=c: c + 0 * x)
        for text, c in {"0": 0, "1": 1, ".3": 0.3, "np.pi": np.pi, **PARAMETERS}.items()
    ),
]
_UNARY = [
    (["sin(@)", "np.sin(@)", "Math.sin(@)"], np.sin),
    (["tanh(@)"], np.tanh),
    (["exp(-@^2)", "(e^{-@²})"], lambda u: np.exp(-u * u)),
    (["abs(@)", "(|@|)", "math.fabs(@)", "sqrt(@^2)"], np.abs),
    (["sign(@)", "sgn(@)"], np.sign),
    (["Heaviside(@)", "np.heaviside(@, .5)"], lambda u: np.heaviside(u, 0.5)),
    (["(-@)"], np.negative),
    (["pow(@, 2)", "(@.^2)", "(@**2)", "np.square(@)"], np.square),
    (["clip(@, -1, .5)"], lambda u: np.clip(u, -1, 0.5)),
    (["floor(@)"], np.floor),
    (["log(@)"], np.log),
    (["sqrt(@)"], np.sqrt),
]
_BINARY = [
    (["(@ + @)"], np.add),
    (["(@ - @)", "(@ − @)"], np.subtract),
    (["(@*@)", "(@ .* @)", "(@ (@))"], np.multiply),
    (["(@/@)", "(@ ./ @)"], np.divide),
    (["max(@, @)", "np.maximum(@, @)"], np.maximum),
    (["min(@, @)", "Math.min(@, @)"], np.minimum),
]
_COMPARISONS = [
    (["@ < @"], np.less),
    (["@ > @"], np.greater),
    (["@ <= @", "@ ≤ @"], np.less_equal),
    (["@ >= @", "@ ≥ @"], np.greater_equal),
    (["@ != @", "@ ~= @"], np.not_equal),
    (["@ == @"], np.equal),
]
_CONNECTIVES = [
    (["@ and @", "@ && @", "(@) & (@)", "@ & @", "np.logical_and(@, @)"], np.logical_and),
    (["(@ or @)", "(@ || @)", "((@) | (@))", "(@ | @)"], np.logical_or),
]


def _apply(rng, table, *parts):
    spellings, function = rng.choice(table)
    pieces = rng.choice(spellings).split("@")
    text = "".join(piece + part.text for piece, part in zip(pieces, parts, strict=False)) + pieces[-1]
    return Sample(text, lambda x: function(*(part.value(x) for part in parts)))


def _condition(rng, depth):
    kind = rng.random()
    if depth and kind < 0.25:
        return _apply(rng, _CONNECTIVES, _condition(rng, depth - 1), _condition(rng, depth - 1))
    if depth and kind < 0.35:
        return _apply(rng, [(["not (@)", "!(@)", "~(@)"], np.logical_not)], _condition(rng, depth - 1))
    if kind < 0.5:
        between = [(["-1 < @ <= 2", "2 ≥ @ > -1"], lambda u: (u > -1) & (u <= 2))]
        return _apply(rng, between, random_sample(rng, depth))
    return _apply(rng, _COMPARISONS, random_sample(rng, depth), random_sample(rng, 0))


def random_sample(rng, depth):
    """A formula in any of the spellings. It may have poles, or be undefined in places."""
    if depth == 0:
        return Sample(*rng.choice(_LEAVES))
    kind, first = rng.random(), random_sample(rng, depth - 1)
    if kind < 0.35:
        return _apply(rng, _UNARY, first)
    second = random_sample(rng, rng.randrange(depth))
    if kind < 0.65:
        return _apply(rng, _BINARY, first, second)
    condition = _condition(rng, rng.randrange(depth))
    if kind < 0.75:
        gated = [(["((@)*@)", "(1_{@}*@)", "([@]*@)", "(I(@)*@)"], lambda holds, u: np.where(holds, u, 0))]
        return _apply(rng, gated, condition, first)
    if kind < 0.85:
        return _apply(rng, [(["(@ if @ else @)"], lambda a, c, b: np.where(c, a, b))], first, condition, second)
    return _apply(rng, [(["np.where(@, @, @)", "ifelse(@, @, @)", "(@ ? @ : @)"], np.where)], condition, first, second)


_SCRAPS = [
    *"xxxx()()+-*/^|.,e120 π²⁻√٣\0<>=!&?:[]{}_≤θk~%'\\",
    *("**", "9^9", "1e", "sin(", "sqrt(", "log(", "sign(", "exp(", "x)", " if ", " else ", " and ", " or ", "not "),
    *(
        "np.",
        "where(",
        "max(",
        "clip(",
        "1_{",
        "1_[",
        "inf",
        "x>0",
        "x<1",
        ".*",
        "||",
        "mod(",
        "floor(",
        "1e-300",
        "I(",
    ),
]


def random_text(rng):
    """Scraps of syntax, or a formula with up to three of them put in or swapped in."""
    if rng.random() < 0.4:
        return "".join(rng.choices(_SCRAPS, k=rng.randint(1, 9)))
    text = random_sample(rng, rng.randint(1, 3)).text
    for _ in range(rng.randint(0, 3)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice([*_SCRAPS, "", ""]) + text[at + rng.randint(0, 2) :]
    return text
