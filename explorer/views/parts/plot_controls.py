"""The key above a histogram, and the switches for what it shows and on which scales."""

import panel as pn

from explorer.page.layout import at_least, wrapping_row
from explorer.page.styles import text
from explorer.page.widgets import choice, switch
from explorer.runs.totals import Reference
from explorer.settings.state import State


class PlotControls(pn.viewable.Viewer):
    """Offers the exit time only if paths can stop, and a logarithmic x-axis only for a positive law."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.key = text(name="key", align="center")
        self._quantity, self._log_x = pn.Row(align="center"), pn.Row(align="center")
        switches = (self._quantity, choice(state, "plot"), pn.Row(switch(state, "log"), self._log_x, align="center"))
        wrapping = {"flex-wrap": "wrap", "row-gap": "4px", "max-width": "100%"}
        self._row = wrapping_row(at_least(240, self.key), pn.Row(*switches, align="center", styles=wrapping))

    def __panel__(self) -> pn.Row:
        return self._row

    def offer_for(self, reference: Reference) -> None:
        """Show the switches that apply to this law. Each is made when first wanted, as it slows the page's opening."""
        if reference.exit_places and not self._quantity.objects:
            self._quantity.objects = [choice(self._state, "quantity", margin=(0, 10, 0, 0))]
        if reference.law.positive and not self._log_x.objects:
            self._log_x.objects = [switch(self._state, "log_x")]
        self._quantity.visible, self._log_x.visible = bool(reference.exit_places), reference.law.positive
