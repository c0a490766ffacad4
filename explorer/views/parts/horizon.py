"""The parts that every plot of X against time has: thresholds, walls, and the law of X_T beyond the horizon."""

import numpy as np
from bokeh.models import FixedTicker, HSpan, Patch, Segment, Text

from core.equations import coefficients
from explorer.page.plots import Pen, wall_key
from explorer.page.styles import LAW, NEUTRAL, key
from explorer.runs.totals import Reference
from explorer.settings.number_text import percent, pretty

_WIDTH = 0.16  # of T
_LEAST_SHOWN = 5e-4  # probability, of an atom or of the density
_CELLS = 60


class Horizon:
    """Draws them on the figure of a pen, and frames it."""

    def __init__(self, pen: Pen) -> None:
        self._pen = pen
        self.framed = ((0.0, 0.0), (0.0, 0.0))
        pen.add(Patch, pen.source("law", "x", "y"), x="x", y="y", color=LAW, fill_alpha=0.25, line_width=2)
        levels = pen.source("thresholds", "y")
        pen.add(HSpan, levels, y="y", color=NEUTRAL, line_dash="dashed", line_width=1.5)
        pen.walls(axis="y")
        atoms = pen.source("atoms", "start", "x", "y", "probability", "label", "baseline", "offset")
        pen.add(Segment, atoms, x0="start", x1="x", y0="y", y1="y", color=LAW, line_width=5)
        pen.marks("atoms", LAW, size=10)
        words = {"text": "label", "text_color": LAW, "text_font_size": "13px", "text_font_style": "bold"}
        pen.add(
            Text, atoms, x="start", y="y", x_offset=4, y_offset="offset", text_baseline={"field": "baseline"}, **words
        )
        pen.figure.xaxis.ticker = FixedTicker()

    def draw(self, reference: Reference, low: float, high: float) -> str:
        """Show X from `low` to `high` at least, and the bulk of the law. Return the legend."""
        law, T, found = reference.law, reference.sde.T, coefficients(reference.sde)
        atoms = {place: mass for place, mass in law.atoms.items() if mass >= _LEAST_SHOWN}
        places = [low, high, *law.ppf([0.002, 0.998]), *atoms]
        bottom, top = min(places), max(places)
        near = [wall.place for wall in found.boundaries if wall and 2 * bottom - top < wall.place < 2 * top - bottom]
        bottom, top = min([bottom, *near]), max([top, *near])
        margin = (0.09 if atoms else 0.04) * (top - bottom)  # the atoms' labels stand beyond the walls
        framed = (-0.01 * T, T * (1.02 + _WIDTH)), (bottom - margin, top + margin)
        if framed != self.framed:  # else a zoom is kept
            self.framed = framed
            self._pen.frame(*framed)
        # Right of T the axis measures probability, so it has no times.
        self._pen.figure.xaxis.ticker.ticks = [float(f"{tick:.6g}") for tick in np.linspace(0, T, 6)]

        is_low = [place < (bottom + top) / 2 for place in atoms]
        masses = np.array(list(atoms.values()))
        self._pen.draw(
            "atoms",
            start=np.full(masses.size, T),
            x=T * (1 + _WIDTH * masses),
            y=list(atoms),
            probability=masses,
            label=[percent(mass) for mass in masses],
            baseline=["top" if below else "bottom" for below in is_low],
            offset=[6 if below else -6 for below in is_low],
        )
        levels = [at.place for at in found.thresholds]
        self._pen.draw("thresholds", y=levels)
        self._pen.draw_walls(found.boundaries)
        entries = [("dashed", NEUTRAL, _thresholds_label(levels, bottom - margin, top + margin))] if levels else []
        entries += self._draw_density(reference, 1 - sum(law.atoms.values()))
        entries += [("dot", LAW, "Share that stops there by T")] if atoms else []
        return f"{key(*entries)} {wall_key(found.boundaries)}"

    def _draw_density(self, reference: Reference, going: float) -> list[tuple[str, str, str]]:
        if going < _LEAST_SHOWN:
            self._pen.erase("law")
            return []
        law, y, T = reference.law, reference.y, reference.sde.T
        # A density that is infinite at an end is cut a little above its largest mean over a cell.
        edges = np.linspace(y[0], y[-1], _CELLS + 1)
        without_atoms = law.cdf(edges) - sum(mass * (edges >= place) for place, mass in law.atoms.items())
        peak = min(reference.density.max(), 1.5 * (np.diff(without_atoms) / np.diff(edges)).max())
        profile = T * (1 + _WIDTH * np.minimum(reference.density / peak, 1) * min(1, 3 * going))
        self._pen.draw("law", x=np.concatenate([[T], profile, [T]]), y=np.pad(y, 1, mode="edge"))
        whose = f", of the {percent(going)} still going" if going < 1 - _LEAST_SHOWN else f" ({law.kind})"
        return [("area", LAW, f"Density at T{whose}{', cut off' * bool(peak < reference.density.max())}")]


def _thresholds_label(places: list[float], bottom: float, top: float) -> str:
    hidden = sum(not bottom < place < top for place in places)
    if len(places) == 1:
        return f"Threshold, at {pretty(places[0], 6)}" + " (off the plot)" * hidden
    return "Thresholds" + (f" ({hidden} off the plot)" if hidden else "")
