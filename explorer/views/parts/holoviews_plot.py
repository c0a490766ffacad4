"""HoloViews plots, for pictures that are drawn once for each setting."""

from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakMethod, ref

import holoviews as hv
import holoviews.plotting.bokeh
import panel as pn
from holoviews.streams import Pipe

from explorer.page.plots import describe, format_ticks

hv.Store.set_current_backend("bokeh")


class DrawnPlot(pn.viewable.Viewer):
    """Keeps its figure while only the data change, so that it moves with a slider and does not flicker.

    `on_tap` is a method that takes the x and y of a click.
    """

    def __init__(self, on_tap: Callable[[float, float], None] | None = None) -> None:
        super().__init__()
        # HoloViews keeps hooks for ever, so they must not keep a visitor's objects alive.
        self._hooks = [partial(_adopt, ref(self)), *([partial(_listen, WeakMethod(on_tap))] if on_tap else [])]
        self.figure: Any = None  # Bokeh's, once HoloViews has built it
        self.words = ""
        self._pane = pn.pane.HoloViews(sizing_mode="stretch_both", min_height=180, linked_axes=False, margin=0)
        self._pipe: Pipe | None = None
        self._build: tuple[Any, ...] = ()

    def __panel__(self) -> pn.pane.HoloViews:
        return self._pane

    def draw(self, layers: list[Any], words: str, **options: Any) -> None:
        """Show these layers. `words` is the text alternative."""
        self.words = words
        options = {"responsive": True, "show_grid": True, "show_legend": False, "toolbar": None} | options
        hooks = [*self._hooks, *options.pop("hooks", [])]
        overlay = hv.Overlay(layers).opts(framewise=True, shared_axes=False, hooks=hooks, **options)
        build = (len(layers), options.get("logx"), options.get("logy"))
        if self._pipe is not None and build == self._build:
            self._pipe.send(overlay)
        else:
            self._pipe, self._build = Pipe(data=overlay), build
            self._pane.object = hv.DynamicMap(_as_sent, streams=[self._pipe])


def layer(element: Any, name: str, **style: Any) -> Any:
    """Style an element, and give its Bokeh source this name."""
    return element.opts(hooks=[partial(_name_source, name)], framewise=True, **style)


def _as_sent(data: Any) -> Any:
    return data


def _name_source(name: str, plot: Any, element: Any) -> None:
    plot.handles["source"].name = name


def _listen(on_tap: WeakMethod, plot: Any, element: Any) -> None:
    def tapped(event: Any) -> None:
        if (method := on_tap()) is not None:
            method(event.x, event.y)

    if "tap" not in plot.state.subscribed_events:  # a hook runs again at each redraw
        plot.state.on_event("tap", tapped)


def _adopt(owner: "ref[DrawnPlot]", plot: Any, element: Any) -> None:
    if (drawn := owner()) is None:
        return
    if drawn.figure is not plot.state:
        drawn.figure = plot.state
        # With WebGL, which is the default here, a machine with no GPU draws only the first plot of a tab.
        plot.state.output_backend = "canvas"
        plot.state.toolbar.active_drag = plot.state.toolbar.active_scroll = None
        format_ticks(*plot.state.axis)
    describe(plot.state, drawn.words)
