"""The least that a panel-material-ui page with six sliders and one plot can be. The page's opening is held to it."""

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

top, edges = np.histogram(np.random.default_rng(0).standard_normal(1000), 50, density=True)
plot = figure(sizing_mode="stretch_both")
plot.quad(bottom=0, source=ColumnDataSource({"left": edges[:-1], "right": edges[1:], "top": top}, name="histogram"))
sliders = [pmui.FloatSlider(label=label, start=-5, end=5, value=0) for label in "abcdef"]
pmui.Page(title="Bare", sidebar=sliders, main=[pn.pane.Bokeh(plot, sizing_mode="stretch_both")]).servable()
