"""First guesses at the elements and time steps. Lengths are measured against σ, so units do not matter."""

import math

import numpy as np

from core.arrays import Floats, Indices, Mask
from core.equations import SDE
from core.laws.fokker_planck.coefficients import FokkerPlanckCoefficients, Mesh
from core.laws.fokker_planck.singular_ends import GRADING
from core.laws.fokker_planck.stepping import TimeGrid
from core.running.work import Work

_WIDEST = 0.9  # in standard deviations of the density as it passes
_FALL = 4.0  # of the log of the speed density across an element
_SIGMA_CHANGE = 0.5  # of log σ across an element
_DOWNHILL_ELEMENTS = 30  # spent on _FALL where the drift leads away from the start, and the density need not fall so
_LAYER_GRADING = 8  # elements for each factor e in the distance from a threshold
_SLACK = 1.3
_MOST_PARTS = 32
_STEEP_END = 4.0  # |κ| beyond which the drift, and not the noise, moves paths next to a singular end
_NEAREST_START = 1e-25  # to an absorbing boundary, in units of σ√T, that the mesh is fitted to
_FEWEST_STEPS = 11.0  # 8 would damp the point mass
_PROBES = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2


def first_mesh(equation: FokkerPlanckCoefficients, sde: SDE, most: int) -> Work[Mesh | None]:
    """Guess at a mesh for the law of X_T, or return None if over `most` elements are needed."""
    monitor = _MonitorFunction(equation, sde)
    pending, kept = _graded(equation), list[Mesh]()
    while pending.low.size:
        yield
        b, sigma = equation.at(pending, _PROBES)
        need = monitor.need(pending, b, sigma)
        if not np.isfinite(need).all():
            return None
        parts = np.where(need[:, -1] > _SLACK, np.minimum(np.ceil(need[:, -1]), _MOST_PARTS), 1).astype(np.intp)
        fits = np.flatnonzero(parts == 1)
        parts[fits[equation.hides_a_feature(pending.only(fits), sigma[fits].min(axis=1))]] = 3
        parts[_is_indivisible(pending)] = 1
        kept.append(pending.only(parts == 1))
        if sum(mesh.low.size for mesh in kept) + parts[parts > 1].sum() > most:
            return None
        pending = _divided(pending.only(parts > 1), need[parts > 1], parts[parts > 1])
    mesh = Mesh(*map(np.concatenate, zip(*kept, strict=True)))
    return mesh.only(np.argsort(mesh.low))


def halved(mesh: Mesh, chosen: Mask) -> Mesh:
    parts = 1 + (chosen & ~_is_indivisible(mesh))
    return _divided(mesh, np.broadcast_to(_PROBES, (parts.size, _PROBES.size)), parts)


def with_time_grid(equation: FokkerPlanckCoefficients, sde: SDE, mesh: Mesh) -> tuple[Mesh, TimeGrid]:
    """Guess at the time steps, and refine the mesh between the start and each absorbing boundary.

    At a distance d the flux begins like exp(−d²/2t). It is wanted from 10⁻⁶ of its peak on, at t ≈ d²/38, when the
    density falls by a factor e over d/38.
    """
    T, speed = sde.T, _start_speed(equation, sde)
    lengths = _lengths(equation, mesh, sde.x)
    # A density carried many times its own width needs more steps than one that only spreads.
    travel = min(speed * math.sqrt(T), math.sqrt(speed * lengths.sum()), 40)
    steps, earliest = _FEWEST_STEPS, T
    for side, boundary in enumerate(equation.boundaries):
        if not boundary or boundary.kind != "absorbing":
            continue
        distance = max(float(lengths[side].sum()), _NEAREST_START * math.sqrt(T))
        peclet, rarity = speed * min(distance, speed * T), min(distance**2 / T, 60)
        steps = max(steps, 5 * math.sqrt(peclet), _FEWEST_STEPS + rarity / 3)
        earliest = min(earliest, distance**2 / (50 + 3 * peclet))
        widest = distance / (5 + rarity / 7 + math.sqrt(peclet))
        while True:
            # Behind the start, elements may grow with their distance from it.
            behind = np.cumsum(lengths[0, ::-1])[::-1] if side else np.cumsum(lengths[1])
            wide = (lengths.sum(axis=0) > widest + behind - lengths[1 - side]) & ~_is_indivisible(mesh)
            if not wide.any():
                break
            mesh = halved(mesh, wide)
            lengths = _lengths(equation, mesh, sde.x)
    return mesh, TimeGrid(T, steps, travel, int(math.log2(T / earliest)))


def _lengths(equation: FokkerPlanckCoefficients, mesh: Mesh, x: float) -> Floats:
    """Return how much of each element lies below x, and how much above, in units of its σ."""
    sigma = equation.at(mesh, np.array([0.5]))[1][:, 0]
    return np.clip([x - mesh.low, mesh.high - x], 0.0, mesh.width) / sigma


def _graded(equation: FokkerPlanckCoefficients) -> Mesh:
    """Return one element for each piece, cut geometrically towards a singular end."""
    whole = equation.whole
    edges = whole.edges
    for side, end in enumerate(equation.singular_ends):
        if end:
            count = math.log(whole.width[-side] / 3 / abs(end.cut - end.place), GRADING)
            edges = np.union1d(edges, end.place + (end.cut - end.place) * GRADING ** np.arange(1, count))
    return Mesh(edges[:-1], edges[1:], np.searchsorted(whole.high, edges[:-1], side="right"))


def _start_speed(equation: FokkerPlanckCoefficients, sde: SDE) -> float:
    """Return |b|/σ at the start; on a threshold, the larger of the two."""
    whole = equation.whole
    for side, end in enumerate(equation.singular_ends):
        if end and abs(sde.x - end.place) < whole.width[-side] / 100:
            return math.sqrt(abs(4 * end.kappa) / sde.T)  # it is unbounded there, so take what it falls to by T
    x = np.clip(sde.x, whole.low[0], whole.high[-1])
    pieces = whole.only((whole.low <= x) & (x <= whole.high))
    here = np.full(pieces.low.size, x)
    b, sigma = equation.at(Mesh(here, here, pieces.piece), np.zeros(1))
    return float(np.abs(b / sigma).max())


class _MonitorFunction:
    """A guess at how many elements an interval needs. The solutions themselves have the last word."""

    @np.errstate(all="ignore")
    def __init__(self, equation: FokkerPlanckCoefficients, sde: SDE) -> None:
        self._x, self._T, self._start_speed = sde.x, sde.T, _start_speed(equation, sde)
        self._cuts = equation.whole.edges  # where a layer may form: at thresholds and walls
        self._steep_ends = []
        for side, (boundary, end) in enumerate(zip(equation.boundaries, equation.singular_ends, strict=True)):
            if end or not boundary:
                self._cuts[-side] = math.inf if side else -math.inf
            if end and abs(end.kappa) > _STEEP_END:
                self._steep_ends.append((end.place, equation.whole.width[-side]))
        b, sigma = equation.at(equation.whole, _PROBES)
        points = equation.whole.points(_PROBES)
        descent = np.maximum(_middles(b) * np.sign(_middles(points) - sde.x), 0.0) / _middles(sigma) ** 2
        self._downhill_fall = max(_FALL, 2 * float(np.sum(descent * np.diff(points))) / _DOWNHILL_ELEMENTS)

    @np.errstate(all="ignore")  # a need that overflows is refused
    def need(self, mesh: Mesh, b: Floats, sigma: Floats) -> Floats:
        """Return the number of elements from the start of each one to each point of _PROBES."""
        points, step = mesh.points(_PROBES), mesh.width[:, None] * np.diff(_PROBES)
        y, drift, noise = _middles(points), _middles(b), _middles(sigma)
        downhill = drift * (y - self._x) > 0

        # As for a linear drift: a pull narrows the density, and a push stretches it as it gains speed.
        push = np.diff(b / sigma) * noise / step
        sharpness = np.sqrt(1 / self._T + 2 * np.abs(push))
        gain = np.abs(drift) / noise / (self._start_speed + sharpness)
        stretch = np.maximum(np.minimum(gain, np.exp(np.minimum(push * self._T, 100))) * downhill, 1.0)
        passing = sharpness / (_WIDEST * noise * stretch)

        slope = 2 * np.abs(drift) / noise**2
        falling = slope / np.where(downhill, self._downhill_fall, _FALL)
        distance = np.minimum(y - self._cuts[mesh.piece, None], self._cuts[mesh.piece + 1, None] - y)
        layer = slope / (_FALL + slope * np.clip(distance, 0.0, 1e100) / _LAYER_GRADING)

        need = np.maximum.reduce([passing, falling, layer]) * step
        for place, width in self._steep_ends:  # paths rush through the graded elements, and leave no trace there
            need *= np.minimum(8 * np.abs(y - place) / width, 1.0)
        need = np.maximum(need, np.abs(np.diff(np.log(sigma))) / _SIGMA_CHANGE)
        return np.cumsum(np.pad(need, ((0, 0), (1, 0))), axis=1)


def _middles(values: Floats) -> Floats:
    return (values[:, 1:] + values[:, :-1]) / 2


def _is_indivisible(mesh: Mesh) -> Mask:
    return mesh.width < 2**10 * np.spacing(np.maximum(-mesh.low, mesh.high))


def _divided(mesh: Mesh, need: Floats, parts: Indices) -> Mesh:
    """Cut each element into parts of equal need."""
    owner = np.repeat(np.arange(parts.size), parts)
    if not owner.size:
        return mesh
    first = np.cumsum(parts) - parts
    counts = first[:, None] + need / need[:, -1:] * parts[:, None]
    low = np.interp(np.arange(owner.size), counts.ravel(), mesh.points(_PROBES).ravel())
    low[first] = mesh.low
    high = np.roll(low, -1)
    high[first + parts - 1] = mesh.high
    return Mesh(low, high, mesh.piece[owner]).only(high > low)
