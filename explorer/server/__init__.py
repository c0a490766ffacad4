"""What the server process needs before its first visitor."""

import gc
import pkgutil
import sys
import threading
from contextlib import suppress

from core.samplers import compiler
from explorer.runs.pool import shared_pool
from explorer.server.messages import mend_messages
from explorer.server.routes import mend_routes
from explorer.views.tabs import VIEWS

# The loop gives up the interpreter lock at each write to a socket, and by default waits 5 ms to get it back.
_SWITCH_SECONDS = 0.0005
# A page is some 10⁵ objects that all stay. By default Python would search them for garbage at every 700th.
_OBJECTS_PER_COLLECTION = 50_000


def prepare_server() -> None:
    mend_routes()
    mend_messages()
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    shared_pool()
    # An import in mid-lecture would hold up every visitor.
    for _, view in VIEWS.values():
        pkgutil.resolve_name(view)
    _freeze_modules()
    compiler.start()
    threading.Thread(target=_freeze_compiler, name="exactdrift-freeze", daemon=True).start()


def _freeze_modules() -> None:
    """Hide the loaded modules from the collector, which would walk them and stall the page for 0.25 s."""
    gc.collect()
    gc.freeze()


def _freeze_compiler() -> None:
    with suppress(RuntimeError):  # a run that needs the compiler says why it failed
        compiler.require()
        _freeze_modules()
