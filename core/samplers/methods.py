"""Chooses the exact method for a problem, and refuses what would never finish."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

from core.equations import SDE, can_absorb, coefficients, is_papers_formula, reach, without_unreached_walls
from core.equations.lamperti.tabulation import lamperti_table
from core.errors import InputError
from core.running.durations import in_words
from core.samplers.options import METHODS, SamplerOptions
from core.samplers.plans import Plan, direct_plan, local_plan, rejection_plan
from core.samplers.rejection.planning import SLIDER_DELTAS, PaperPlanner

MAX_FIRST_CHUNK_SECONDS = 60.0
# A run is also refused if it is this long, and pinned settings make it this many times longer than it need be,
MAX_NEEDLESS_SECONDS = 3600.0
MAX_PINNED_SLOWDOWN = 30.0
# or two close thresholds make each sample this slow.
MAX_CROWDED_SECONDS = 1e-3


class TooSlow(InputError):
    """A run that would not finish. `remedy` holds the arguments to change, and is empty if none would do."""

    def __init__(self, message: str, setting: str | None = None, remedy: dict[str, str | None] | None = None):
        super().__init__(message, setting)
        self.remedy = remedy or {}


def methods_for(sde: SDE) -> tuple[str, ...]:
    """List the methods that apply to an equation."""
    is_two_valued = coefficients(without_unreached_walls(sde)).two_valued is not None
    applies = {"rejection": not _beyond_the_paper(sde), "direct": is_two_valued}
    return tuple(method for method in METHODS if applies.get(method, True))


def _beyond_the_paper(sde: SDE) -> str:
    """Say what keeps the paper's algorithm from this equation, if anything does."""
    found = coefficients(sde)
    for boundary in filter(None, found.boundaries):
        if not boundary.bessel:
            return f"knows no walls, and this equation has one at x = {boundary.place:.12g}"
        if reach(sde).holds(boundary.place):
            return f"cannot follow paths to the end at x = {boundary.place:.12g}, where the equation is singular"
    return f"knows one threshold, and this equation has {len(found.thresholds)}" * (len(found.thresholds) > 1)


def needs_compiler(sde: SDE, options: SamplerOptions) -> bool:
    """Tell whether a run will use the compiled loop."""
    return options.method != "direct" and (resolved(sde, options) != "direct" or _prefers_paper(sde, options))


def resolved(sde: SDE, options: SamplerOptions) -> str:
    """Check that the method applies, and return its name. It stays "auto" only where the cost must decide."""
    method, offered, pinned = options.method, methods_for(sde), next(iter(options.pinned), None)
    if method == "direct" and method not in offered:
        raise InputError(
            "method 'direct' needs a two-valued drift: b and σ constant on each side of one threshold, and no wall. "
            "Use 'auto'.",
            "method",
        )
    if "rejection" not in offered and method == "rejection":
        raise InputError(f"method 'rejection' {_beyond_the_paper(sde)}. Use 'local' or 'auto'.", "method")
    if "rejection" not in offered and pinned:
        raise InputError(
            f"{pinned} belongs to method 'rejection', which {_beyond_the_paper(sde)}. Leave it out.", pinned
        )
    if pinned and method in ("local", "direct"):
        raise InputError(f"{pinned} has no meaning for method '{method}'. Leave it out, or use 'rejection'.", pinned)
    if method != "auto":
        return method
    return "rejection" if pinned else "direct" if "direct" in offered else "auto" if "rejection" in offered else "local"


def _prefers_paper(sde: SDE, options: SamplerOptions) -> bool:
    """Programs that pass a `Formula` count on the paper's δ, slices and shift in what "auto" returns."""
    return options == SamplerOptions() and is_papers_formula(without_unreached_walls(sde))


def plan(sde: SDE, durations: tuple[float, ...], n: int, options: SamplerOptions) -> Plan:
    """Plan n paths through consecutive intervals of time, or refuse a run that would never finish."""
    resolved(sde, options)
    chosen = _plan(without_unreached_walls(sde), durations, n, options)
    return replace(chosen, can_absorb=can_absorb(sde))


def _plan(sde: SDE, durations: tuple[float, ...], n: int, options: SamplerOptions) -> Plan:
    if _prefers_paper(sde, options):
        with suppress(InputError):
            return _plan(sde, durations, n, SamplerOptions("rejection"))
    method = resolved(sde, options)
    if method == "direct" and (form := coefficients(sde).two_valued):
        return direct_plan(sde, form, durations)
    if method == "rejection":
        planned = partial(rejection_plan, sde, durations)
        if _hopeless(planned, options, n):
            raise _refusal(sde, planned, options, n)
        return planned(options)
    chosen = local_plan(sde, durations) if method == "local" else _cheapest(sde, durations)
    _refuse_if_hopeless(sde, chosen, n)
    return chosen


@lru_cache(maxsize=32)
def _cheapest(sde: SDE, durations: tuple[float, ...]) -> Plan:
    local = local_plan(sde, durations)
    if lamperti_table(sde).line:
        return local
    # The table of S takes time to build, so an estimate comes first.
    planner = PaperPlanner(lamperti_table(sde), sde.T, SamplerOptions())
    if planner.choose(sde.T, True, to_beat=local.cost.per_sample)[0] >= local.cost.per_sample:
        return local
    return min(local, rejection_plan(sde, durations, SamplerOptions()), key=lambda each: each.cost.per_sample)


def _refuse_if_hopeless(sde: SDE, chosen: Plan, n: int) -> None:
    cost = chosen.cost
    endless = not math.isfinite(cost.per_sample)
    crowded = chosen.crowded and cost.per_sample > MAX_CROWDED_SECONDS
    if not (
        endless
        or cost.first_chunk_seconds(n) > MAX_FIRST_CHUNK_SECONDS
        or (crowded and cost.seconds(n) > MAX_NEEDLESS_SECONDS)
    ):
        return
    forecast = _would_take(n, cost.seconds(n))
    if chosen.crowded:
        first, second = (repr(place + 0.0).removesuffix(".0") for place in chosen.crowded)
        kinds = {at.place: "wall" for at in coefficients(sde).boundaries if at}
        noun = " and the ".join(dict.fromkeys(kinds.get(place, "threshold") for place in chosen.crowded))
        raise TooSlow(
            f"The {noun}{'s' * (' ' not in noun)} at x = {first} and x = {second} are so close that {forecast}: "
            f"a slice may meet only one. Move them apart{', or merge them into one' * (noun == 'threshold')}."
        )
    raise TooSlow(f"At T = {sde.T:g}, {forecast}. Use a smaller T or a gentler drift.", "T")


def _would_take(n: int, seconds: float) -> str:
    wait = f"take about {in_words(seconds)}" if math.isfinite(seconds) else "never finish"
    return f"{n:,} sample{'s' * (n != 1)} would {wait}"


def _hopeless(planned: Callable[[SamplerOptions], Plan], options: SamplerOptions, n: int) -> bool:
    cost = planned(options).cost
    if cost.first_chunk_seconds(n) > MAX_FIRST_CHUNK_SECONDS:
        return True
    seconds = cost.seconds(n)
    if seconds <= MAX_NEEDLESS_SECONDS:
        return False
    # Any δ from 0.01 to 0.99 is a fair thing to try, however slow.
    fair = options.delta is not None and SLIDER_DELTAS[0] <= options.delta <= SLIDER_DELTAS[-1]
    needful = planned(SamplerOptions(delta=options.delta if fair else None)).cost.seconds(n)
    return seconds > MAX_PINNED_SLOWDOWN * needful


def _refusal(sde: SDE, planned: Callable[[SamplerOptions], Plan], options: SamplerOptions, n: int) -> TooSlow:
    """Name the fewest pinned settings whose release makes the run possible."""
    forecast = _would_take(n, planned(options).cost.seconds(n))
    pinned = options.pinned
    choices = [[name] for name in pinned] + [[name for name in pinned if name != "delta"], list(pinned)]
    for names in filter(None, choices):
        remedy: dict[str, Any] = dict.fromkeys(names)
        released = replace(options, **remedy)
        if not _hopeless(planned, released, n):
            settings = " and ".join(f"{name} = {pinned[name]:g}" for name in names)
            return TooSlow(
                f"With {settings}, {forecast}. Leave {' and '.join(names)} automatic, "
                f"and the run takes about {in_words(planned(released).cost.seconds(n))}.",
                names[0],
                remedy,
            )
    other = methods_for(sde)[-1]
    return TooSlow(
        f"With method 'rejection' at T = {sde.T:g}, {forecast}, whatever the slices. "
        f"Use method '{other}', or a smaller T or drift.",
        "method",
        {"method": other, **dict.fromkeys(pinned)},
    )
