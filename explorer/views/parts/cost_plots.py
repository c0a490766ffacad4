"""A map of predicted cost as coloured cells, with the present point on it."""

from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.models import FixedTicker, HoverTool
from bokeh.palettes import Inferno256

from core.studies import CostAxis, CostMap
from explorer.page.styles import EXACT, NEUTRAL
from explorer.settings.number_text import percent, power_of_ten, pretty
from explorer.views.parts.holoviews_plot import DrawnPlot, layer

QUANTITIES = {"tries": "Tries per sample", "acceptance": "Share of proposals that survive"}
MOST_TRIES = 10**6
HERE, HOPELESS = EXACT, "#4a1580"

_LABELS = {"theta0": "θ₀", "theta1": "θ₁", "T": "T", "slices": "Slices", "delta": "δ"}
# Pale is cheap and dark is dear in both rows, and the scales are fixed, so that any two maps can be compared.
_SHADES = list(Inferno256[60:])
_SCALES: dict[str, dict[str, Any]] = {
    "tries": {"cmap": _SHADES[::-1], "clim": (1, MOST_TRIES), "beyond": "max"},
    "acceptance": {"cmap": _SHADES, "clim": (1 / MOST_TRIES, 1), "beyond": "min"},
}
_TICKS: dict[str, dict[Any, str]] = {
    "tries": {1: "1", 100: "100", 10**4: "10⁴", 10**6: "10⁶"},
    "acceptance": {1: "100 %", 1e-2: "1 %", 1e-4: "10⁻⁴", 1e-6: "10⁻⁶"},
}
_LARGEST_POWER = 30


def draw(plot: DrawnPlot, cost_map: CostMap, quantity: str, prefix: str) -> None:
    across, up, scale = cost_map.across, cost_map.up, _SCALES[quantity]
    cells = layer(
        _cells(cost_map),
        f"{prefix}_{quantity}",
        color=quantity,
        line_color=quantity,
        cmap=scale["cmap"],
        clim=scale["clim"],
        logz=True,
        clipping_colors={scale["beyond"]: HOPELESS, "NaN": (0, 0, 0, 0)},
        colorbar=True,
        clabel="",
        colorbar_opts={
            "ticker": FixedTicker(ticks=sorted(_TICKS[quantity])),
            "major_label_overrides": _TICKS[quantity],
            "width": 10,
            "padding": 4,
            "background_fill_alpha": 0,
        },
        tools=[HoverTool(tooltips="@words")],
    )
    here = hv.Scatter([(across.here, up.here)])
    plot.draw(
        [
            cells,
            layer(hv.Curve(_cheapest(cost_map)), f"{prefix}_{quantity}_cheapest", color=NEUTRAL, line_width=3),
            layer(here.clone(), f"{prefix}_{quantity}_halo", color="white", fill_alpha=0, size=15, line_width=6),
            layer(here, f"{prefix}_{quantity}_here", color=HERE, fill_alpha=0, size=15, line_width=3),
        ],
        f"{QUANTITIES[quantity]}, as coloured cells over {_LABELS[across.name]} and {_LABELS[up.name]}.",
        xlabel=_LABELS[across.name],
        ylabel=_LABELS[up.name],
        xlim=_limits(across),
        ylim=_limits(up),
        logx=across.log,
        logy=up.log,
        show_grid=False,
        hooks=[partial(_plain_ticks, across, up)],
    )


def count_text(count: float, hedge: str = "") -> str:
    return hedge + pretty(count, 2) if count < 10**_LARGEST_POWER else f"over {power_of_ten(_LARGEST_POWER)}"


def share_text(share: float) -> str:
    return percent(share) if share > 10.0**-_LARGEST_POWER else f"under {power_of_ten(2 - _LARGEST_POWER)}\u00a0%"


def _cells(cost_map: CostMap) -> hv.Rectangles:
    across, up = cost_map.across, cost_map.up
    columns, rows = (index.ravel() for index in np.indices(cost_map.tries.shape))
    x, y = np.take(across.values, columns), np.take(up.values, rows)
    tries, acceptance = cost_map.tries.ravel(), cost_map.acceptance.ravel()
    words = [
        f"{_LABELS[across.name]} = {pretty(at_x)}, {_LABELS[up.name].lower()} = {pretty(at_y)}: "
        + (f"{count_text(count)} tries, {share_text(share)} survive" if np.isfinite(count) else "no prediction")
        for at_x, at_y, count, share in zip(x, y, tries, acceptance, strict=True)
    ]
    corners = (across.edges[columns], up.edges[rows], across.edges[columns + 1], up.edges[rows + 1])
    vdims = ["across", "up", "tries", "acceptance", "words"]
    return hv.Rectangles((*corners, x, y, tries, acceptance, words), vdims=vdims)


def _cheapest(cost_map: CostMap) -> list[tuple[float, float]]:
    """Return, for each column, the slices with the fewest tries."""
    if cost_map.up.name != "slices":
        return []
    columns = zip(cost_map.across.values, cost_map.tries, strict=True)
    return [(x, cost_map.up.values[np.nanargmin(tries)]) for x, tries in columns if np.isfinite(tries).any()]


def _limits(axis: CostAxis) -> tuple[float, float]:
    return min(axis.edges[0], axis.here), max(axis.edges[-1], axis.here)


def _plain_ticks(across: CostAxis, up: CostAxis, plot: Any, element: Any) -> None:
    """Put the ticks of a logarithmic axis on the cells whose values begin with 1 or 3."""
    for axis, drawn in ((across, plot.state.xaxis), (up, plot.state.yaxis)):
        if axis.log:
            ticks = [value for value in axis.values if f"{value:e}"[:3] in ("1.0", "3.0")]
            drawn.ticker, drawn.major_label_overrides = ticks, {tick: pretty(tick) for tick in ticks}
