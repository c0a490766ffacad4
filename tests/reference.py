"""Values of the law of X_T that were computed without this project's code."""

import json
import math
from functools import cached_property
from pathlib import Path

import numpy as np

import core

_VALUES = json.loads(Path(__file__).with_name("reference-values.json").read_text(encoding="utf-8"))
TWO_VALUED = _VALUES["two_valued"]
FORMULA = _VALUES["formula"]


def _general(case):
    beta = dict(case["beta"])
    sde = core.SDE(case["drift"], x=case["x"], T=case["T"], beta=beta, sigma=case["sigma"])
    return sde, np.array(case["y"], dtype=float), np.array(case["cdf"])


_CASES = json.loads(Path(__file__).with_name("reference-general.json").read_text(encoding="utf-8"))["cases"]
GENERAL = {case["name"]: _general(case) for case in _CASES}  # name -> (sde, y, cdf)


class Case:
    """An equation with a wall or an end. Each array is empty where the reference has no such values.

    `cdf` is at `y`, `left_below` and `left_above` are P(stopped there by `t`), and `moments` are of `orders`.
    """

    def __init__(self, case):
        self.name = case["name"]
        self.arguments = {key: case[key] for key in ("drift", "sigma", "x", "T", *_WALLS) if key in case}
        self.arguments["beta"] = dict(case.get("beta", ()))
        for key in ("y", "cdf", "t", "left_below", "left_above", "orders", "moments"):
            setattr(self, key, np.array(case.get(key, ()), dtype=float))

    @cached_property
    def sde(self):
        return core.SDE(**self.arguments)


_WALLS = ("absorb_below", "absorb_above", "reflect_below", "reflect_above")
_BOUNDED = json.loads(Path(__file__).with_name("reference-walls.json").read_text(encoding="utf-8"))["cases"]
WALLS = {case["name"]: Case(case) for case in _BOUNDED if case.keys() & _WALLS}
ENDS = {case["name"]: Case(case) for case in _BOUNDED if case["name"] not in WALLS}


def sde_of(case):
    if "theta0" in case:
        drift = core.TwoValued(case["theta0"], case["theta1"])
    else:
        drift = core.Formula(right=case["right"], left=case["left"])
    return core.SDE(drift, x=case["x"], T=case["T"], beta=case["beta"])


def moved(sde, scale, shift):
    """The equation of scale·X + shift."""
    drift, sigma = (text.replace("x", f"((x - {shift!r})/{scale!r})") for text in (sde.drift, sde.sigma))
    beta = {scale * place + shift: math.copysign(1, scale) * skew for place, skew in dict(sde.beta or {}).items()}
    return core.SDE(f"{scale!r}*({drift})", scale * sde.x + shift, sde.T, beta, f"{abs(scale)!r}*({sigma})")


def name_of(case):
    return " ".join(f"{key}={value}" for key, value in case.items() if not isinstance(value, list))
