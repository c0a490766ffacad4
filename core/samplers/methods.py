"""Chooses the exact method for a problem, and refuses what would never finish."""

import reprlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from core.equations.coefficients import coefficients
from core.equations.sde import SDE
from core.equations.two_valued import TwoValued
from core.errors import InputError
from core.running.durations import in_words
from core.running.jobs import Cost, Sampler
from core.samplers.direct import DirectSampler
from core.samplers.rejection.planning import SLIDER_DELTAS, Planner, Tuning

METHODS = ("auto", "rejection", "direct")
MAX_FIRST_CHUNK_SECONDS = 60.0
# A pinned setting is refused if it makes the run this long, and this many times longer than it need be.
MAX_PINNED_SECONDS = 3600.0
MAX_PINNED_SLOWDOWN = 30.0


class TooSlow(InputError):
    """A run that would not finish. `remedy` holds the arguments to change, and is empty if none would do."""

    def __init__(self, message: str, setting: str | None = None, remedy: dict[str, str | None] | None = None):
        super().__init__(message, setting)
        self.remedy = remedy or {}


@dataclass(frozen=True, eq=False)
class Plan:
    """One sampler for each stretch of time, and what a path through all of them costs."""

    method: str
    samplers: tuple[Sampler, ...]
    cost: Cost


def methods_for(sde: SDE) -> tuple[str, ...]:
    return METHODS if isinstance(sde.drift, TwoValued) else METHODS[:2]


def needs_compiler(sde: SDE, method: str, delta: float | None, slices: int | None, shift: float | None) -> bool:
    tuned = (delta, slices, shift) != (None, None, None)
    return not (method == "direct" or (method == "auto" and isinstance(sde.drift, TwoValued) and not tuned))


def plan(sde: SDE, durations: Sequence[float], n: int, method: str, tuning: Tuning) -> Plan:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be 'auto', 'rejection' or 'direct', not {reprlib.repr(method)}.", "method")
    if method == "direct" or (method == "auto" and isinstance(sde.drift, TwoValued) and not tuning.pinned):
        return _direct(sde, durations, tuning)

    def planned(tuning: Tuning) -> Plan:
        return _rejection(sde, tuple(durations), tuning)

    if _hopeless(planned, tuning, n):
        raise _refusal(sde, planned, tuning, n)
    return planned(tuning)


def _direct(sde: SDE, durations: Sequence[float], tuning: Tuning) -> Plan:
    if (form := coefficients(sde).two_valued) is None:
        raise InputError("method 'direct' needs a two-valued drift. Use 'rejection' or 'auto'.", "method")
    if tuning.pinned:
        name = next(iter(tuning.pinned))
        raise InputError(f"{name} has no meaning for method 'direct'. Leave it out, or use 'rejection'.", name)
    samplers = tuple(DirectSampler(form, duration) for duration in durations)
    return Plan("direct", samplers, sum((sampler.cost() for sampler in samplers), Cost()))


@lru_cache(maxsize=32)
def _rejection(sde: SDE, durations: tuple[float, ...], tuning: Tuning) -> Plan:
    stretch = cache(Planner(sde, tuning).plan)
    # The gaps of an even grid differ by rounding alone. Sharing one plan moves a time by under 1e-12 of its gap.
    later = (stretch(float(f"{duration:.13g}"), False) for duration in durations[1:])
    samplers, costs = zip(stretch(durations[0], True), *later, strict=True)
    return Plan("rejection", samplers, sum(costs, Cost()))


def _hopeless(planned: Callable[[Tuning], Plan], tuning: Tuning, n: int) -> bool:
    cost = planned(tuning).cost
    if cost.first_chunk_seconds(n) > MAX_FIRST_CHUNK_SECONDS:
        return True
    seconds = cost.seconds(n)
    if seconds <= MAX_PINNED_SECONDS:
        return False
    # Any δ from 0.01 to 0.99 is a fair thing to try, however slow.
    fair = tuning.delta is not None and SLIDER_DELTAS[0] <= tuning.delta <= SLIDER_DELTAS[-1]
    return seconds > MAX_PINNED_SLOWDOWN * planned(Tuning(tuning.delta if fair else None)).cost.seconds(n)


def _refusal(sde: SDE, planned: Callable[[Tuning], Plan], tuning: Tuning, n: int) -> TooSlow:
    """Name the fewest pinned settings whose release makes the run possible."""
    forecast = f"{n:,} samples would take about {in_words(planned(tuning).cost.seconds(n))}"
    pinned = tuning.pinned
    choices = [[name] for name in pinned] + [[name for name in pinned if name != "delta"], list(pinned)]
    for names in filter(None, choices):
        remedy: dict[str, str | None] = dict.fromkeys(names)
        released = replace(tuning, **dict.fromkeys(names, None))
        if not _hopeless(planned, released, n):
            settings = " and ".join(f"{name} = {pinned[name]:g}" for name in names)
            return TooSlow(
                f"With {settings}, {forecast}. Leave {' and '.join(names)} automatic, "
                f"and they take about {in_words(planned(released).cost.seconds(n))}.",
                names[0],
                remedy,
            )
    if isinstance(sde.drift, TwoValued):
        return TooSlow(
            f"With method 'rejection' at T = {sde.T:g}, {forecast}, whatever the slices. "
            "Use method 'direct', or a smaller T or drift.",
            "method",
            {"method": "direct", **dict.fromkeys(pinned)},
        )
    return TooSlow(f"At T = {sde.T:g}, {forecast}, whatever the slices. Use a smaller T or a gentler drift.", "T")
