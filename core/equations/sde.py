"""The equation dX = b(X) dt + σ(X) dW + Σ βᵢ dLᵢ, with its start and horizon, and what is asked of it."""

import copy
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import lru_cache
from typing import Any, cast

from core.equations.arguments import (
    DRIFT,
    HORIZON,
    SIGMA,
    WALLS,
    FrozenMapping,
    TwoSided,
    checked_formula,
    checked_parameters,
    checked_skews,
    checked_wall,
    first_uses,
    require_values,
    tree_of,
    unknown_names,
)
from core.equations.boundaries import walls_around
from core.equations.coefficients import Coefficients, Terms, coefficients_of
from core.equations.reach import RISK, Reach, reach_of
from core.equations.resolution import MAX_X, require_resolution
from core.errors import InputError, within
from core.formula import MATHML, TEX, Tree, number, typeset

MIN_T = 1e-15
MAX_T = 1e15
_FORMULAS = ("drift", "sigma")
_MOST_SUSPECTS = 6  # parameters that are tried at other values, which keeps a refusal quick


def _field(default: object, check: Callable[..., object], *limits: object) -> Any:
    """Declare a field of SDE, which keeps what `check(name, value, *limits)` returns."""
    return field(default=default, metadata={"check": lambda name, value: check(name, value, *limits)})


@dataclass(frozen=True, repr=False)
class SDE:
    """The Itô equation dX = drift(X) dt + sigma(X) dW + Σ βᵢ dLᵢ, from X₀ = x up to time T.

    Both coefficients may jump. Lᵢ is the symmetric local time at a place, and βᵢ the skew there. An SDE is frozen,
    hashable and picklable; `dataclasses.replace` gives a changed copy.

    Parameters
    ----------
    drift : str, float, TwoValued or Formula
        The drift b, usually as text in x, such as "-k x - sign(x - a)".
    x : float, default 0
        The start. It may lie on a reflecting wall, or on an end that paths leave.
    T : float, default 1
        The horizon, from 1e-15 to 1e15.
    beta : float or mapping of float to float, default 0
        Skews by place, each strictly between -1 and 1. A plain number acts at 0.
    sigma : str or float, default 1
        The volatility σ. It must be positive between the ends of the state space.
    parameters : mapping of str to float, optional
        The values of the other names in the text. A name given here wins over a constant such as E.
        A T that is not given here is the horizon.
    absorb_below, absorb_above : float or str, optional
        The place of a wall at which paths stop for good, as a number or as text in the parameters.
    reflect_below, reflect_above : float or str, optional
        The place of a wall at which paths are reflected. Each side has at most one wall, and the formulas need no
        meaning beyond it.

    Raises
    ------
    InputError
        If an argument is out of range or cannot be parsed, if the walls do not enclose the start, or if paths can
        get to a place where a formula makes no sense. The message names the cause and a remedy.

    Notes
    -----
    The integral is Itô's. For Stratonovich's dX = b dt + σ ∘ dW with a continuous σ, add σσ′/2 to the drift.

    An end where σ vanishes needs no keyword. If paths can reach it, it reflects where b points inwards, and
    otherwise absorbs. `absorb_below` or `absorb_above` at its place makes it absorb.

    Examples
    --------
    Dry friction, a decision between two walls, and a rate that touches 0:

    >>> core.SDE("-x - sign(x)", x=1, T=2)
    SDE('-x - sign(x)', x=1.0, T=2.0)
    >>> decision = core.SDE("1 - x", T=6, absorb_below="-a", absorb_above="a", parameters={"a": 1})
    >>> rate = core.SDE("0.1(0.1 - x)", sigma="0.5 sqrt(x)", x=0.1, T=5)

    Stratonovich's dX = 0.4 X ∘ dW gains the drift 0.08x. It is exp(0.4 W), whose median stays at 1:

    >>> print(f"{core.law(core.SDE('0.08x', sigma='0.4x', x=1)).ppf(0.5):.4f}")
    1.0000
    """

    drift: TwoSided | str | float = _field(MISSING, checked_formula, "-x - sign(x)")  # noqa: RUF009
    x: float = _field(0.0, within, -MAX_X, MAX_X)
    T: float = _field(1.0, within, MIN_T, MAX_T)
    beta: float | Mapping[float, float] = _field(0.0, checked_skews)
    sigma: str | float = _field(1.0, checked_formula, "0.4x")
    parameters: Mapping[str, float] = _field(None, checked_parameters)
    absorb_below: str | float | None = _field(None, checked_wall)
    absorb_above: str | float | None = _field(None, checked_wall)
    reflect_below: str | float | None = _field(None, checked_wall)
    reflect_above: str | float | None = _field(None, checked_wall)

    def __post_init__(self) -> None:
        for each in fields(self):
            self.__dict__[each.name] = each.metadata["check"](each.name, getattr(self, each.name))
        with _naming_parameters(self, _require_usable):
            _require_usable(self)

    def __repr__(self) -> str:
        changed = (each.name for each in fields(self)[1:] if getattr(self, each.name) not in (each.default, {}))
        shown = dict.fromkeys(["sigma"] * (self.sigma != 1) + ["x", "T", *changed])
        return f"SDE({self.drift!r}, {', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def _repr_latex_(self) -> str:
        """Typeset the equation on one line, and its coefficients and parameters below it, for notebooks."""
        found = coefficients(self)
        terms = found.terms
        noise = "dW" if self.sigma == 1 else r"\sigma(X)\,dW"
        for place, skew in terms.skews.items():
            noise += rf" {'+' if skew > 0 else '-'} {_tex(abs(skew))}\,dL^{{{_tex(place)}}}"
        lines = (
            [rf"dX = b(X)\,dt + {noise}", f"X_0 = {_tex(self.x)}", f"T = {_tex(self.T)}"],
            [f"b(x) = {typeset(terms.drift, TEX)}"] + [rf"\sigma(x) = {typeset(terms.sigma, TEX)}"] * (self.sigma != 1),
            [rf"\text{{{wall.kind} at }} {_tex(wall.place)}" for wall in found.boundaries if wall],
            [f"{typeset(Tree('name', text=name), TEX)} = {_tex(value)}" for name, value in self.parameters.items()],
        )
        return (
            r"$\begin{aligned} &" + r" \\ &".join(r",\quad ".join(line) for line in lines if line) + r" \end{aligned}$"
        )


@lru_cache(maxsize=64)
def coefficients(sde: SDE) -> Coefficients:
    """Return b and σ around the start. Whichever way they were given, they are converted here and nowhere else."""
    drift, sigma = tree_of(sde.drift, DRIFT, sde.parameters), tree_of(sde.sigma, SIGMA, sde.parameters)
    values = {HORIZON: sde.T, **sde.parameters}
    require_values(drift, values, DRIFT)
    require_values(sigma, values, SIGMA)
    used = FrozenMapping({name: values[name] for name in first_uses(drift) | first_uses(sigma)})
    skews = sde.beta if isinstance(sde.beta, Mapping) else {0.0: sde.beta}
    skews = FrozenMapping({place: skew for place, skew in skews.items() if skew})
    walls = walls_around(sde.x, _given(sde, WALLS), values)
    arguments = getattr(sde.drift, "_arguments", (DRIFT, DRIFT))
    return coefficients_of(Terms(drift, sigma, used, skews, sde.x, walls, arguments))


def reach(sde: SDE, risk: float = RISK) -> Reach:
    """Return an interval in which paths stay until T, but for a probability below `risk`.

    It stops at a boundary unless paths are proved to keep away from it.
    """

    def find(each: SDE) -> Reach:
        return reach_of(coefficients(each), each.T, risk)

    with _naming_parameters(sde, find):
        return find(sde)


def can_absorb(sde: SDE) -> bool:
    """Tell whether runs have exit times: a wall is set to absorb, or paths can get to an end that does."""
    if sde.absorb_below is not None or sde.absorb_above is not None:
        return True
    return any(end.place in reach(sde)[:2] for end in coefficients(sde).absorbing)


@lru_cache(maxsize=64)
def without_unreached_walls(sde: SDE) -> SDE:
    """Drop each wall that paths do not get to, if the equation stands without it and they keep away from its place."""
    walls = [wall for wall in coefficients(sde).terms.walls if wall]
    for wall in walls:
        with suppress(InputError):
            if not reach(sde).holds(wall.place):
                freed = replace(sde, **dict.fromkeys([wall.setting], cast(Any, None)))
                sde = sde if reach_of(coefficients(freed), sde.T, RISK).holds(wall.place) else freed
    return sde


def with_horizon(sde: SDE, T: float) -> SDE:
    """Return the same equation up to another time. A T in its formulas keeps the value that it had."""
    is_used = HORIZON in _names(sde, (*_FORMULAS, *WALLS), (*sde.parameters, HORIZON))
    return replace(sde, T=T, parameters={HORIZON: sde.T, **sde.parameters} if is_used else sde.parameters)


def is_papers_formula(sde: SDE) -> bool:
    """Tell whether the drift is a `Formula` in the paper's own equation: unit noise, no wall, and no skew but at 0."""
    found = coefficients(sde)
    return (
        DRIFT not in found.terms.drift_arguments
        and found.constant_sigma == 1
        and not any([*found.terms.skews, *found.terms.walls])
    )


def mathml(source: TwoSided | str | float, declared: Iterable[str] = ()) -> str:
    """Typeset a drift or a volatility as one <mrow>. It holds no character that the parser did not know."""
    return typeset(tree_of(source, DRIFT, declared), MATHML)


def require_sde(sde: object) -> None:
    if not isinstance(sde, SDE):
        raise InputError(f"sde must be a core.SDE, such as core.SDE(drift), not {reprlib.repr(sde)}.", "sde")


def _given(sde: SDE, settings: Iterable[str]) -> dict[str, Any]:
    return {setting: getattr(sde, setting) for setting in settings if getattr(sde, setting) is not None}


def _names(sde: SDE, settings: Iterable[str], declared: Iterable[str]) -> list[str]:
    """Return the parameters in the text of these settings, in order of first use."""
    texts = {setting: text for setting, text in _given(sde, settings).items() if isinstance(text, str)}
    return list(dict.fromkeys(name for key, text in texts.items() for name in unknown_names(text, key, declared)))


@contextmanager
def _naming_parameters(sde: SDE, check: Callable[[SDE], object]) -> Iterator[None]:
    """Add the parameters at fault to a refusal: those that place a wall, or for which another value passes `check`."""
    try:
        yield
    except InputError as error:
        names = []
        with suppress(InputError):  # the text itself may be at fault
            if error.setting in WALLS:
                names = _names(sde, [error.setting], sde.parameters)
            elif error.setting != "parameters":
                suspects = _names(sde, [error.setting] if error.setting in _FORMULAS else _FORMULAS, sde.parameters)
                names = [name for name in suspects[:_MOST_SUSPECTS] if _can_mend(sde, name, check)]
        if names:
            listed = " or ".join(f"{name} = {sde.parameters[name]:.12g}" for name in names)
            error.args, error.parameters = (f"{error} The parameter at fault is {listed}.",), tuple(names)
        raise


def _can_mend(sde: SDE, name: str, check: Callable[[SDE], object]) -> bool:
    value = sde.parameters[name]
    for other in dict.fromkeys([1.0, -value or -1.0, value / 16, value * 16]):
        trial = copy.copy(sde)  # which is not checked, as a new SDE would be
        vars(trial)["parameters"] = FrozenMapping({**sde.parameters, name: other})
        with suppress(InputError):
            if other != value:
                check(trial)
                return True
    return False


def _require_usable(sde: SDE) -> None:
    """Refuse an equation whose law floating point cannot resolve, or whose paths get to a fault of its formulas."""
    found = coefficients(sde)
    require_resolution(found, sde.T)
    if any(found.ends):
        reach_of(found, sde.T, RISK)


def _tex(value: float) -> str:
    return typeset(number(float(f"{value:.12g}")), TEX)
