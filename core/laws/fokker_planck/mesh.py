"""Elements for the Fokker–Planck equation. Every length is measured against σ, so the scale of x does not matter."""

import numpy as np

from core.arrays import Floats, Indices, Mask
from core.equations import SDE
from core.laws.fokker_planck.coefficients import FokkerPlanckCoefficients, Mesh
from core.running.work import Work

_WIDEST = 0.9  # in standard deviations of the density as it passes
_FALL = 4.0  # of the log of the speed density across an element
_SIGMA_CHANGE = 0.5  # of log σ across an element
_DOWNHILL_ELEMENTS = 30  # spent on _FALL where the drift leads away from the start, and the density need not fall so
_GRADING = 8  # elements for each factor e in the distance from a threshold
_SLACK = 1.3
_MOST_PARTS = 32
_SLIVER = 1e-7
_PROBES = (1 - np.cos(np.linspace(0, np.pi, 33))) / 2


def first_mesh(equation: FokkerPlanckCoefficients, sde: SDE, most: int) -> Work[Mesh | None]:
    """None if over `most` elements are needed."""
    monitor = _MonitorFunction(equation, sde)
    pending, kept = equation.whole, list[Mesh]()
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
    return _without_slivers(equation, mesh.only(np.argsort(mesh.low)))


def halved(mesh: Mesh, chosen: Mask) -> Mesh:
    parts = 1 + (chosen & ~_is_indivisible(mesh))
    return _divided(mesh, np.broadcast_to(_PROBES, (parts.size, _PROBES.size)), parts)


def start_speed(equation: FokkerPlanckCoefficients, sde: SDE) -> float:
    """|b|/σ at the start; on a threshold, the larger of the two."""
    pieces = equation.whole.only((equation.whole.low <= sde.x) & (sde.x <= equation.whole.high))
    here = np.full(pieces.low.size, sde.x)
    b, sigma = equation.at(Mesh(here, here, pieces.piece), np.zeros(1))
    return float(np.abs(b / sigma).max())


class _MonitorFunction:
    """A guess at how many elements a stretch needs. The solutions themselves have the last word."""

    @np.errstate(all="ignore")
    def __init__(self, equation: FokkerPlanckCoefficients, sde: SDE) -> None:
        self._x, self._T, self._start_speed = sde.x, sde.T, start_speed(equation, sde)
        self._cuts = np.concatenate([[-np.inf], equation.whole.low[1:], [np.inf]])
        b, sigma = equation.at(equation.whole, _PROBES)
        points = equation.whole.points(_PROBES)
        descent = np.maximum(_middles(b) * np.sign(_middles(points) - sde.x), 0.0) / _middles(sigma) ** 2
        self._downhill_fall = max(_FALL, 2 * float(np.sum(descent * np.diff(points))) / _DOWNHILL_ELEMENTS)

    @np.errstate(all="ignore")  # a need that overflows is refused
    def need(self, mesh: Mesh, b: Floats, sigma: Floats) -> Floats:
        """The number of elements from the start of each one to each point of _PROBES."""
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
        layer = slope / (_FALL + slope * np.clip(distance, 0.0, 1e100) / _GRADING)

        need = np.maximum(
            np.maximum.reduce([passing, falling, layer]) * step, np.abs(np.diff(np.log(sigma))) / _SIGMA_CHANGE
        )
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


def _without_slivers(equation: FokkerPlanckCoefficients, mesh: Mesh) -> Mesh:
    """Drop what lies between thresholds so close that its rounding would do more harm than its absence."""
    while mesh.low.size > 2:
        b, sigma = (values[:, 0] for values in equation.at(mesh, np.array([0.5])))
        weight = equation.weights[mesh.piece]
        speed, scale = mesh.width * weight / sigma**2, mesh.width / weight
        sliver = np.abs(b) * mesh.width / sigma**2 < _SLIVER
        for measure in (speed, scale):
            sliver[1:-1] &= measure[1:-1] < _SLIVER * np.maximum(measure[2:], measure[:-2])
        sliver[[0, -1]] = False
        sliver &= np.bincount(mesh.piece)[mesh.piece] == 1
        if not sliver.any():
            break
        mesh = mesh.only(~sliver)
    return mesh
