"""What the page says of an error that no input explains."""

import logging
from typing import Any
from weakref import WeakMethod

import panel as pn

from explorer.page.browser import CopyButtons
from explorer.page.styles import literal, notice, text
from explorer.page.visit import Visit
from explorer.page.widgets import button
from explorer.settings.links import query_of
from explorer.settings.state import State

_MOST_CHARACTERS = 300

_log = logging.getLogger(__name__)


def fault_report(error: BaseException, state: State) -> list[Any]:
    """Make a notice that owns up to the error, and a button that copies the link which reproduces it."""
    link, cause = f"?{query_of(state)}", literal(f"{type(error).__name__}: {error}"[:_MOST_CHARACTERS])
    # A server can run out of these through no fault of the program.
    blame = "the server's" if isinstance(error, OSError | MemoryError) else "the program's"
    words = (
        f"<b>Something went wrong. It is {blame} fault, and not yours.</b> Please report it with "
        f'<a href="{literal(link)}" target="_blank">this link</a>, which holds your settings. The error was {cause}'
    )
    copy = CopyButtons(buttons=[["copy-report", "Copy the link to report", link]], align="center", margin=(0, 3))
    return [text(notice(words), name="notice", align="center", margin=(0, 0, 4, 0)), copy]


class FaultBanner:
    """This reports errors outside a tab's own work, such as in the sidebar, until it is dismissed."""

    def __init__(self, state: State, visit: Visit) -> None:
        self._state = state
        self.row = pn.Row(sizing_mode="stretch_width", css_classes=["fault"])
        visit.on_fault = self.report
        # This setting belongs to the session. Panel would keep the whole page alive through a strong reference.
        weak = WeakMethod(self.report)
        pn.config.exception_handler = lambda error: (report := weak()) and report(error)

    def report(self, error: BaseException) -> None:
        _log.error("The page failed.", exc_info=error)
        self.row.objects = [*fault_report(error, self._state), button("Dismiss", "dismiss", self.row.clear)]
