import threading
import time
from queue import SimpleQueue

import pytest
from bokeh.document import Document

from explorer.page.visit import Visit


class Bench(Visit):
    """A visit with no browser, whose callbacks run when the test asks."""

    def __init__(self):
        self._due = SimpleQueue()
        super().__init__(Document(), as_linked=False)
        self.loaded = True

    def connected(self):
        return True

    def later(self, seconds, action):
        timer = threading.Timer(seconds, self._due.put, [action])
        timer.daemon = True
        timer.start()

    def run_until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            self._due.get(timeout=max(deadline - time.monotonic(), 0))()


@pytest.fixture
def bench():
    bench = Bench()
    yield bench
    bench.close()
