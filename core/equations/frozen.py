"""A formula held at its edge values outside a window, which makes it a bounded drift."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.drift import BoundedDrift, DriftBounds
from core.errors import InputError
from core.formula.antiderivative import Antiderivative, tabulate
from core.formula.effort import Effort, Exhausted
from core.formula.extremes import Extremes, OutOfRange, find_extremes
from core.formula.half_line import Side
from core.formula.limits import MAX_SIZE, blaming
from core.formula.phi_ceiling import Ceiling, phi_ceiling
from core.formula.side_guards import Overflow
from core.formula.whole_line import Sides
from core.formula.window import Window, find_window

UNBOUNDED_RISK = 1e-12
BOUNDED_RISK = 1e-40  # a wide window costs a bounded drift nothing


@dataclass(frozen=True)
class FrozenFormula(BoundedDrift):
    """Equal to its own pickled copy, so that caches on a worker recognise it."""

    _sides: Sides = field(repr=False, hash=False)
    _bounds: DriftBounds
    _antiderivative: Antiderivative = field(repr=False, compare=False)
    _ceiling: Ceiling = field(repr=False, compare=False)

    def __call__(self, y: ArrayLike) -> Floats:
        return self._sides.value(np.clip(np.asarray(y, dtype=np.float64), *self._bounds.window))

    @property
    def limits(self) -> tuple[float, float]:
        low, high = self._bounds.window
        if low < 0 < high:
            return self._sides.right.limit, self._sides.left.limit
        edge = float(self(0.0))
        return edge, edge

    @property
    def bounds(self) -> DriftBounds:
        return self._bounds

    def integral(self, y: Floats) -> Floats:
        return self._antiderivative(y)

    def phi(self, y: Floats) -> Floats:
        points = np.asarray(y, dtype=np.float64).ravel()
        low, high = self._bounds.window
        values = self._sides.phi(points)
        if points.size and (points.min() < low or points.max() > high):
            outside = (points < low) | (points > high)
            values[outside] = self(points[outside]) ** 2 / 2
        return values.reshape(np.shape(y))

    def phi_ceiling(self, y: Floats) -> Floats:
        return self._ceiling(y)

    def misfit(self, low: Floats, high: Floats, nodes: int, enough: Floats) -> Floats:
        """A bound on the error of interpolating b at `nodes` Gauss points, on cells inside the window."""
        return self._sides.misfit(low, high, nodes, enough, Effort(np.inf))


def freeze(sides: Sides, x: float, T: float, beta: float) -> FrozenFormula:
    if not abs(sides.value(x)) <= MAX_SIZE:
        raise InputError(
            f"The drift exceeds {MAX_SIZE:g} in size, or overflows, at x = {x:g}. Start nearer to 0.",
            "x",
        )
    risk = BOUNDED_RISK if sides.right.is_bounded and sides.left.is_bounded else UNBOUNDED_RISK
    window = _off_zero(find_window(sides.range_on, x, T, beta, risk))
    with _refusing_excess_work(window):
        stretches = (
            (sides.right, max(window.low, 0.0), window.high),
            (sides.left, window.low, min(window.high, 0.0)),
        )
        found = [_survey(side, start, end, x, T) for side, start, end in stretches if start < end]
        frozen_phi = (sides.value([window.low, window.high]) ** 2 / 2).tolist()
        bounds = DriftBounds(
            size=max(part.size for part in found),
            slope=max(part.slope for part in found),
            phi_low=min(*frozen_phi, *(part.phi_low for part in found)),
            phi_high=max(*frozen_phi, *(part.phi_high for part in found)),
            phi_least=min(*frozen_phi, *(part.phi_least for part in found)),
            window=(window.low, window.high),
            exit_probability=window.exit_probability,
        )
        table = tabulate(
            lambda y: sides.value(np.clip(y, window.low, window.high)),
            partial(sides.misfit, effort=Effort(40)),
            window,
            bounds.size,
        )
    return FrozenFormula(sides, bounds, table, phi_ceiling(sides, window))


def _off_zero(window: Window) -> Window:
    """Move an edge that lies on the jump, where b has no single value to hold."""
    return window._replace(low=window.low or -window.unit, high=window.high or window.unit)


def _survey(side: Side, start: float, end: float, x: float, T: float) -> Extremes:
    effort = Effort(15)
    near, far = sorted((abs(start), abs(end)))
    with blaming(side.name):
        for guard in side.unproved:
            guard.check(np.linspace(near, far, 65), 1 if end > 0 else -1, effort)
    try:
        return find_extremes(side, start, end)
    except OutOfRange as fault:
        # A fault that only a long run or a far start can reach is blamed on that setting.
        if abs(fault.place) < 20:
            setting, remedy = side.name, "Make the formula gentler there."
        elif abs(fault.place - x) < abs(x) / 2:
            setting, remedy = "x", "Move x nearer to 0, or change the formula."
        else:
            setting, remedy = "T", "Lower T, or change the formula."
        raise InputError(
            f"The {side.name} formula {fault.cause} near x = {fault.place:.6g}, "
            f"where a path from x = {x:g} may go before T = {T:g}. {remedy}",
            setting,
        ) from None


@contextmanager
def _refusing_excess_work(window: Window) -> Iterator[None]:
    try:
        yield
    except (Exhausted, Overflow):
        raise InputError(
            f"The drift varies too fast to be checked and tabulated from x = {window.low:.4g} to "
            f"{window.high:.4g}, where paths may go. Lower T, or use a smoother formula.",
            "T",
        ) from None
