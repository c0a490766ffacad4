"""The numbers beside a verdict, each with its true value and its estimate from samples that come in chunks."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from core.laws import Estimate, Law, Moments, proportion
from core.running import Chunk, Floats, Work
from explorer.runs.quantities import EXIT_TIME, POSITION, quantities_of
from explorer.runs.totals import Reference
from explorer.settings.number_text import pretty

_HEAVY_TAILS = "The tails are so heavy that the moments' errors cannot be trusted."
_MOST_THRESHOLDS = 2  # on the page
_SIDES = {"above": "upper", "below": "lower"}


class Share:
    """Estimates a probability from truth values."""

    def __init__(self) -> None:
        self._hits = self._count = 0

    def add(self, events: Any) -> None:
        self._hits, self._count = self._hits + int(np.count_nonzero(events)), self._count + events.size

    @property
    def estimate(self) -> Estimate:
        return proportion(self._hits, self._count)


class Average:
    """Estimates the "mean" or the "std" of some numbers."""

    def __init__(self, moment: str = "mean") -> None:
        self._moment, self._moments = moment, Moments()

    def add(self, values: Floats) -> None:
        self._moments += Moments.of(values)

    @property
    def estimate(self) -> Estimate:
        return getattr(self._moments, self._moment)


@dataclass(frozen=True, eq=False)
class Statistic:
    """A row of the table. A new `estimator` takes in what `pick` finds in each chunk.

    `truth` is NaN where the law cannot tell. `spread` is √n times the standard error, and decides the digits.
    `name` is the command's word for it, if it prints it. A `minor` one stands in the report, not on the page.
    """

    label: str
    truth: float
    spread: float
    pick: Callable[[Chunk], Any]
    estimator: Callable[[], Any] = Average
    name: str = ""
    note: str = ""
    minor: bool = False
    asked: bool = False  # by the visitor
    meaning: str = ""  # what the report adds to its label
    infinity: str = ""  # what an infinite value means

    @property
    def is_probability(self) -> bool:
        return self.estimator is Share


def probability(label: str, truth: float, event: Callable[[Chunk], Any], **details: Any) -> Statistic:
    """Return the statistic that counts the paths with this event."""
    return Statistic(label, float(truth), 0.5, event, Share, **details)


def statistics_work(reference: Reference, timed: bool = True) -> Work[tuple[Statistic, ...]]:
    """Work out the statistics that go with a plot. Without `timed`, the samples hold no exit times."""
    if reference.quantity is not POSITION:
        return (*_of_exits(reference.law, reference.exit_places), *_of_exit_time(reference.law))
    rows = tuple(_of_position(reference))
    if EXIT_TIME not in quantities_of(reference.sde):
        return rows
    exits = yield from EXIT_TIME.law_work(reference.sde)
    return (*rows, *_of_exits(exits, reference.exit_places, timed))


def exit_times(chunk: Chunk) -> Floats:
    """Return the times of those paths that have stopped."""
    times = EXIT_TIME.stored(chunk)
    return times[times < math.inf]


def _of_position(reference: Reference) -> Iterator[Statistic]:
    law, absorbs = reference.law, bool(reference.exit_places)
    mean, std = _moments(law)
    spread = std if std > 0 else float(np.ptp(reference.y)) / 8
    yield Statistic("Mean", mean, spread, POSITION.stored, name="mean", note=_HEAVY_TAILS * math.isnan(std))
    yield Statistic("Std. dev.", std, spread, POSITION.stored, partial(Average, "std"))
    levels = tuple(law.thresholds) or (() if absorbs or not law.support()[0] < reference.sde.x else (reference.sde.x,))
    truths = law.sf(levels)
    # The page has room for those nearest the median, and for none beside the exits.
    kept = np.argsort(np.abs(truths - 0.5), kind="stable")[: 0 if absorbs else _MOST_THRESHOLDS]
    note = f"The report has all {len(levels)} thresholds." * (len(levels) > _MOST_THRESHOLDS)
    for index, level in enumerate(levels):
        label, event = f"P(X\u202f>\u202f{pretty(level, 6)})", partial(_is_above, level)
        yield probability(label, truths[index], event, minor=index not in kept, note=note * (index not in kept))


def _of_exits(law: Any, places: dict[str, float], timed: bool = True) -> Iterator[Statistic]:
    """Yield each exit's probability and mean time, and the share still going. `law` is the signed exit law."""
    ends = list(places.values())
    for side in ("above", "below") if law.mirrored else (None,):
        word = _SIDES[side] if side else ""
        there = partial(_has_left, [places[side]] if side else ends, timed and not side)
        chance = law.exits[side] if side else sum(law.exits.values())
        yield probability(f"P({word} exit)".replace("( ", "("), chance, there, name=f"{word} exit probability".strip())
        if timed:
            yield _mean_time(law.given(side), word, lambda chunk, there=there: chunk.exit_times[there(chunk)])  # type: ignore[misc]
    yield probability(
        "Still going at T", law.survival, lambda chunk: ~_has_left(ends, timed, chunk), name="still going"
    )


def _of_exit_time(law: Any) -> Iterator[Statistic]:
    either = law.given()
    mean = _mean_time(either, "either" if law.mirrored else "", exit_times)
    if law.mirrored:
        yield mean
    std = _moments(either)[1] if either else math.nan
    yield Statistic("Std. dev. of time", std, mean.spread, exit_times, partial(Average, "std"))


def _mean_time(law: Any, side: str, pick: Callable[[Chunk], Floats]) -> Statistic:
    """Return the mean time of the paths that stop there by T. `law` is None if all but none do."""
    mean, std = _moments(law) if law else (math.nan, math.nan)
    name = f"{side} exit mean time" if side in _SIDES.values() else "mean exit time"
    spread = std / math.sqrt(law.probability) if law else math.nan
    return Statistic(f"Mean time, {side}" if side else "Mean exit time", mean, spread, pick, name=name)


def _moments(law: Law) -> list[float]:
    """Return the mean and the standard deviation, or NaN for one that the law cannot resolve."""
    return [value() if law.resolves_moment(order) else math.nan for order, value in ((1, law.mean), (2, law.std))]


def _is_above(level: float, chunk: Chunk) -> Any:
    return chunk.values > level


def _has_left(places: list[float], by_time_alone: bool, chunk: Chunk) -> Any:
    """Tell which paths have stopped at one of these places. A survivor's value can round to one, so times count."""
    stopped = True if chunk.exit_times is None else chunk.exit_times < math.inf
    return stopped if by_time_alone else stopped & np.isin(chunk.values, places)
