"""Numbered random equations that are valid by construction, with b and σ also in plain NumPy.

Each is drawn for a state z and a horizon of order 1, and then written in the user's units.
"""

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

KINDS = ("plain", "walls", "ends", "rescaled")


def _inside(u, low, high):
    return 1.0 * ((low < u) & (u < high))


def _softplus(u):
    return np.logaddexp(0, u)


# Every documented form, as a function of @ that stays within ±1.6. Spellings of one function are parted by "; ".
FORMS = [
    ("sin(@); np.sin(@); Math.sin(@)", np.sin),
    ("cos(π @/2); cos(pi*@/2); cos(np.pi × @ ÷ 2)", lambda u: np.cos(np.pi * u / 2)),
    ("tan(sin(@))", lambda u: np.tan(np.sin(u))),
    ("sinh(cos(@))", lambda u: np.sinh(np.cos(u))),
    ("1/cosh(3@); sech(3@); 2/(exp(3@) + exp(-3@))", lambda u: 1 / np.cosh(3 * u)),
    ("tanh(2@); sinh(2@)/cosh(2@); (exp(4@) - 1)/(exp(4@) + 1)", lambda u: np.tanh(2 * u)),
    ("atan(@); arctan(@)", np.arctan),
    ("exp(-@^2); e^{-@²}; exp(-square(@)); e**(-pow(@, 2))", lambda u: np.exp(-u * u)),
    ("expm1(-@.^2)", lambda u: np.expm1(-u * u)),
    ("@/sqrt(1 + @^2); @ .* power(1 + @^2, -0.5); @ ./ √(1 + @²)", lambda u: u / np.sqrt(1 + u * u)),
    ("sigmoid(3@); expit(3@); logistic(3@); exp(3@)/(1 + exp(3@))", lambda u: special.expit(3 * u)),
    ("log(2 + sin(@)); ln(2 + sin(@)); log1p(1 + sin(@))", lambda u: np.log(2 + np.sin(u))),
    ("log10(3 + 2cos(@))", lambda u: np.log10(3 + 2 * np.cos(u))),
    ("log2(1.5 + cos(@))", lambda u: np.log2(1.5 + np.cos(u))),
    ("2^sin(@) − 1; pow(2, sin(@)) - 1", lambda u: 2 ** np.sin(u) - 1),
    ("erf(@); math.erf(@); 1 - erfc(@)", special.erf),
    ("erfc(@)/2; scipy.special.erfc(@)·0.5", lambda u: special.erfc(u) / 2),
    ("Phi(2@); Φ(2@); normcdf(2@); pnorm(@, 0, 0.5); norm.cdf(2@); ndtr(2@)", lambda u: stats.norm.cdf(2 * u)),
    ("tanh(softplus(2@)); tanh(log(1 + exp(2@)))", lambda u: np.tanh(_softplus(2 * u))),
    ("exp(-abs(@)); exp(-|@|); exp(-sqrt(@^2)); exp(-((@^2)^2)^0.25)", lambda u: np.exp(-abs(u))),
    ("max(cos(@), 0.3); np.maximum(0.3, cos(@)); pmax(cos(@), 0.3, -1)", lambda u: np.maximum(np.cos(u), 0.3)),
    ("min(@^2, 1); np.minimum(@*@, 1)", lambda u: np.minimum(u * u, 1)),
    ("clip(@, -1, 1); max(-1, min(@, 1))", lambda u: np.clip(u, -1, 1)),
    ("tanh(relu(@)); tanh(@*(@ > 0))", lambda u: np.tanh(np.maximum(u, 0))),
    ("sign(@); sgn(@); @/abs(@); |@|/@", np.sign),
    ("heaviside(@); np.heaviside(@, 0.5); (@ >= 0); [@ > 0]; I(@ ≥ 0); int(@ > 0); 1_{@ > 0}", lambda u: 1.0 * (u > 0)),
    ("floor(clip(@, -0.7, 1.4))", lambda u: np.floor(np.clip(u, -0.7, 1.4))),
    ("ceil(clip(@, -1.4, 0.7))", lambda u: np.ceil(np.clip(u, -1.4, 0.7))),
    ("round(1.3sin(clip(@, -9, 9)))", lambda u: np.round(1.3 * np.sin(np.clip(u, -9, 9)))),
    ("mod(clip(@, -1, 2), 1.5)", lambda u: np.clip(u, -1, 2) % 1.5),
    (
        "(0 < @ < 1); (@ > 0 and @ <= 1); (@ > 0 & @ < 1); (@ > 0 && @ ≤ 1); 1_{[0, 1]}(@); "
        "(floor(clip(@, -0.5, 1.5)) == 0)",
        lambda u: _inside(u, 0, 1),
    ),
    (
        "(@ < -1 or @ > 1); (@ < -1 | @ > 1); (@ < -1 || @ > 1); (not -1 < @ < 1); !(@^2 < 1); ~(abs(@) < 1); "
        "(sign(@^2 - 1) != -1)",
        lambda u: 1 - _inside(u, -1, 1),
    ),
    (
        "(cos(@) if @ > 0 else -0.5); (@ > 0 ? cos(@) : -0.5); where(@ > 0, cos(@), -0.5); "
        "ifelse(@ <= 0, -0.5, cos(@))",
        lambda u: np.where(u > 0, np.cos(u), -0.5),
    ),
    ("(1/@ if @ > 1 else 0); (@ > 1)/@; (@ > 1)*@^-1", lambda u: (u > 1) / np.maximum(u, 1)),
    ("(@ + 1)(@ - 1)/(1 + @^2)", lambda u: (u * u - 1) / (1 + u * u)),
]
# These suit only a linear argument, or only b: in σ they are steep enough to make sampling slow.
SHARP_FORMS = [
    ("(@ + abs(@))/(2@)", lambda u: 1.0 * (u > 0)),
    ("sech(100@)", lambda u: 2 * np.exp(-np.logaddexp(100 * u, -100 * u))),
    ("exp(100@)/(1 + exp(100@))", lambda u: special.expit(100 * u)),
    ("log(1 + exp(100@))/300", lambda u: _softplus(100 * u) / 300),
    ("log(cosh(100@))/300", lambda u: (np.logaddexp(100 * u, -100 * u) - math.log(2)) / 300),
    ("expm1(1e-8@)*3e7", lambda u: np.expm1(1e-8 * u) * 3e7),
    ("abs(@ - sin(@))/3", lambda u: abs(u - np.sin(u)) / 3),
    ("abs(@^2 - 2@ + 1)/(2 + @^2)", lambda u: (u - 1) ** 2 / (2 + u * u)),
    ("abs(@)^1.5/(1 + @^2)", lambda u: abs(u) ** 1.5 / (1 + u * u)),
]
_ROOTS = ["sqrt(@)", "@**0.5", "sqrt(max(@, 0))", "sqrt(abs(@))", "pow(@, 1/2)"]
_ROOTS_OF_SHARES = ["sqrt(@*(1 - @))", "sqrt(abs(@*(1 - @)))", "sqrt(@)*sqrt(1 - @)", "sqrt(max(@ - @^2, 0))"]


class Coefficient(NamedTuple):
    text: str  # with @ for z
    value: Callable


class Model(NamedTuple):
    """An equation for z."""

    b: Coefficient
    sigma: Coefficient
    z: float
    T: float
    skews: dict
    walls: dict
    ends: tuple = ()  # the zeros of σ


class RandomEquation(NamedTuple):
    """The model for X = origin + length·z, with time in units of `duration`. A negative length mirrors it."""

    model: Model
    origin: float = 0.0
    length: float = 1.0
    duration: float = 1.0

    def place(self, z):
        return self.origin + self.length * z

    def b(self, z):
        return self.model.b.value(z) * self.length / self.duration

    def sigma(self, z):
        return self.model.sigma.value(z) * abs(self.length) / math.sqrt(self.duration)

    @property
    def arguments(self):
        """The keywords of core.SDE."""
        model, sign = self.model, math.copysign(1, self.length)
        z, drift, sigma, parameters = "(x)", model.b.text, model.sigma.text, {}
        if self[1:] != (0, 1, 1):
            z, drift, sigma = "((x - a)/L)" if self.origin else "(x/L)", f"v*({drift})", f"s*({sigma})"
            parameters = {"L": self.length, "v": self.length / self.duration, "a": self.origin}
            parameters["s"] = abs(self.length) / math.sqrt(self.duration)
        mirrored = {"below": "above", "above": "below"}
        walls = {
            f"{kind}_{side if sign > 0 else mirrored[side]}": self.place(at) for (kind, side), at in model.walls.items()
        }
        return {
            "drift": drift.replace("@", z),
            "sigma": sigma.replace("@", z),
            "x": self.place(model.z),
            "T": model.T * self.duration,
            "beta": {self.place(at): sign * skew for at, skew in model.skews.items()},
            "parameters": parameters,
            **walls,
        }


def random_equation(number):
    """Equations take the kinds in turn, and any len(FORMS) in a row have every form in b and in σ."""
    rng, kind = random.Random(number), KINDS[number % len(KINDS)]
    lap, turn = divmod(number, len(FORMS))
    in_b, in_sigma = FORMS[turn], FORMS[(turn + 7 * lap + 11) % len(FORMS)]
    family = rng.choice(KINDS[:3]) if kind == "rescaled" else kind
    model = (_with_ends if family == "ends" else _regular)(rng, in_b, in_sigma)
    if family == "walls":
        model = _with_walls(rng, model)
    if kind == "rescaled":
        length = rng.choice((-1, 1)) * 10 ** rng.uniform(-12, 12)
        return RandomEquation(model, rng.choice((0, 0, 3 * length)), length, 10 ** rng.uniform(-13.9, 14.6))
    if kind == "ends" and rng.random() < 0.4:
        return RandomEquation(model, rng.choice((0, 1, -2.5)), rng.choice((-1, 2, -100)))
    return RandomEquation(model)


def _draw(rng, low, high):
    """Two decimals, as people type."""
    return round(rng.uniform(low, high), 2)


def _term(rng, form, may_nest=True):
    """A form of a line, or of another form. Its kinks and jumps keep clear of places with two decimals."""
    spellings, function = form
    if may_nest and rng.random() < 0.25:
        inner = _term(rng, rng.choice(FORMS), may_nest=False)
        text, argument = f"(1.1*{inner.text} - 0.237)", lambda z: 1.1 * inner.value(z) - 0.237
    else:
        slope, centre = rng.choice((1, 1, -1, 0.5, 1.25)), _draw(rng, -1, 1) + 0.005
        text, argument = f"({slope}(@ - {centre:.3f}))", lambda z: slope * (z - centre)
    return Coefficient(f"({rng.choice(spellings.split('; ')).replace('@', text)})", lambda z: function(argument(z)))


_EVERYWHERE = Coefficient("", np.ones_like)


def _perturbed(rng, b, sigma, in_b, in_sigma, envelope=_EVERYWHERE, sigma_envelope=_EVERYWHERE):
    """Add a form to b, and multiply σ by another. The envelopes fade them out towards an end."""
    push, weight, ripple = _term(rng, in_b), _draw(rng, -1.5, 1.5) or 1.0, _term(rng, in_sigma)
    depth = rng.choice((-1, 1)) * _draw(rng, 0.1, 0.3)
    return (
        Coefficient(
            f"{b.text} + {weight}*{envelope.text}{push.text}",
            lambda z: b.value(z) + weight * envelope.value(z) * push.value(z),
        ),
        Coefficient(
            f"{sigma.text}*(1 + {depth}*{sigma_envelope.text}{ripple.text})",
            lambda z: sigma.value(z) * (1 + depth * sigma_envelope.value(z) * ripple.value(z)),
        ),
    )


def _regular(rng, in_b, in_sigma):
    rate, level = rng.choice((0, 0.5, 1)), _draw(rng, 0.6, 1.3)
    b = Coefficient(f"-{rate}@", lambda z: -rate * z)
    if rng.random() < 0.3:
        sharp = _term(rng, rng.choice(SHARP_FORMS), may_nest=False)
        b = Coefficient(f"{b.text} + {sharp.text}", lambda z: sharp.value(z) - rate * z)
    b, sigma = _perturbed(rng, b, Coefficient(str(level), lambda z: level), in_b, in_sigma)
    skews = {_draw(rng, -1, 1): _draw(rng, -0.8, 0.8)} if rng.random() < 0.25 else {}
    return Model(b, sigma, rng.choice((0.0, _draw(rng, -1, 1))), _draw(rng, 0.1, 1.2), skews, {})


def _with_walls(rng, model):
    walls = {}
    for side in rng.choice((["below"], ["above"], ["below", "above"])):
        kind = rng.choice(("absorb", "reflect"))
        starts_on_it = kind == "reflect" and model.z not in walls.values() and rng.random() < 0.3
        distance = 0 if starts_on_it else _draw(rng, 0.2, 1.5)
        walls[kind, side] = round(model.z + (distance if side == "above" else -distance), 2)
    return model._replace(walls=walls, skews={at: skew for at, skew in model.skews.items() if at not in walls.values()})


def _with_ends(rng, in_b, in_sigma):
    """A square-root rate, a price that may vanish, or a gene frequency."""
    family, level, rate = rng.choice(("rate", "price", "share")), _draw(rng, 0.5, 1.2), _draw(rng, 0.1, 1)
    inflow, outflow = (rng.choice((0, _draw(rng, 0.03, 0.6), _draw(rng, 0.03, 0.6))) for _ in range(2))
    ends, envelope = (0.0,), Coefficient("@/(1 + @)*", lambda z: z / (1 + z))
    b = Coefficient(f"{inflow} - {rate}@", lambda z: inflow - rate * z)
    sigma = Coefficient(f"{level}*{rng.choice(_ROOTS)}", lambda z: level * np.sqrt(z))
    if family == "price":
        power, inflow = rng.choice((0.25, 0.5, 0.6, 0.75)), 0
        b = Coefficient(f"{rate}@/4", lambda z: rate * z / 4)
        sigma = Coefficient(f"{level}*{rng.choice(('@', 'max(@, 0)'))}^{power}", lambda z: level * z**power)
    elif family == "share":
        ends, envelope = (0.0, 1.0), Coefficient("@*(1 - @)*", lambda z: z * (1 - z))
        b = Coefficient(f"{inflow}(1 - @) - {outflow}@", lambda z: inflow * (1 - z) - outflow * z)
        sigma = Coefficient(f"{level}*{rng.choice(_ROOTS_OF_SHARES)}", lambda z: level * np.sqrt(z * (1 - z)))
    # Under a power below ½, a factor with a slope at the end would make it no Bessel end.
    flat = Coefficient("@^2/(1 + @^2)*", lambda z: z * z / (1 + z * z))
    b, sigma = _perturbed(
        rng, b, sigma, in_b, in_sigma, envelope, flat if family == "price" and power < 0.5 else _EVERYWHERE
    )
    start = 0.0 if inflow and rng.random() < 0.25 else _draw(rng, 0.05, 0.7)
    walls = {}
    if family == "rate" and rng.random() < 0.3:
        walls[rng.choice(("absorb", "reflect")), "above"] = _draw(rng, 0.9, 2)
    return Model(b, sigma, start, _draw(rng, 0.2, 1.5), {}, walls, ends)
