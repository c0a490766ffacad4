"""What every tab gets from the base class: the veil over an old result, and the reason for a wait."""

import html
import re
import threading

import panel as pn
import pytest

import core
from core.samplers import compiler
from explorer.page.faults import FaultBanner
from explorer.settings.links import state_from
from explorer.settings.state import opening_state
from explorer.views.base import View
from explorer.views.histogram import HistogramView


class Echo(View):
    """Draws T, once the test lets it."""

    inputs = ("T",)

    def __init__(self, state, visit):
        super().__init__(state, visit)
        self.allowed, self.drawn = threading.Event(), None

    def body(self):
        return []

    def frames(self):
        return self._frames(self.state.T)

    def _frames(self, T):
        while not self.allowed.wait(0.01):
            yield
        if T > 5:
            raise core.InputError("T is too large.")
        yield {}["<sech²>"] if T == 0.5 else T

    def draw(self, frame):
        self.drawn = frame if frame != 0.25 else 1 / 0


def overlay(view):
    return view.__panel__().objects[0].object


def test_a_result_is_veiled_from_a_change_until_it_is_true_again(bench):
    state = opening_state()
    view = Echo(state, bench)
    view.allowed.set()
    view.set_visible(True)
    bench.run_until(lambda: view.drawn == 1)
    assert overlay(view) == ""

    view.allowed.clear()
    state.change(T=2.0)
    assert 'class="stale"' in overlay(view)
    bench.run_until(lambda: "Out of date" in overlay(view))
    view.allowed.set()
    bench.run_until(lambda: view.drawn == 2)
    assert overlay(view) == ""

    state.change(T=6.0)
    bench.run_until(lambda: view.runner.status == "failed")
    assert (view.drawn, view.is_stale, "Out of date" in overlay(view)) == (2, True, True)

    state.change(T=3.0)
    bench.run_until(lambda: view.drawn == 3)
    view.set_visible(False)
    state.change(T=4.0)
    assert 'class="stale"' in overlay(view)  # before the tab is shown again


def words_and_link(row):
    words, copying = row.objects[:2]
    link = html.unescape(re.search(r'href="(.*?)"', words.object)[1])
    assert copying.buttons[0][2] == link
    return words.object, state_from(link[1:])[0]


@pytest.mark.parametrize(("T", "cause"), [(0.5, "KeyError: &#x27;&lt;sech²&gt;"), (0.25, "ZeroDivisionError")])
def test_an_unexpected_error_in_computing_or_drawing_is_owned_up_to_with_its_link(bench, T, cause):
    state = opening_state()
    state.change(T=T, drift="-x")
    view = Echo(state, bench)
    notice = view.__panel__().objects[1]
    view.allowed.set()
    view.set_visible(True)
    bench.run_until(lambda: view.runner.status == "failed")
    words, linked = words_and_link(notice)
    assert "the program's fault" in words
    assert cause in words
    assert linked.problem() == state.problem()

    state.change(T=6.0)
    bench.run_until(lambda: view.runner.status == "failed")
    assert "T is too large" in notice[0].object
    assert "fault" not in notice[0].object


def test_an_unexpected_error_outside_a_tab_is_owned_up_to(bench, monkeypatch):
    monkeypatch.setattr(pn.config, "exception_handler", None)
    state = opening_state()
    banner = FaultBanner(state, bench)
    bench._perform(lambda: [][0])
    assert "IndexError" in words_and_link(banner.row)[0]
    pn.config.exception_handler(OSError("No space left on device"))
    assert "the server's fault" in words_and_link(banner.row)[0]


def test_the_law_is_drawn_while_the_sampler_compiles_and_the_page_says_why(bench, monkeypatch):
    compiled, real_wait = threading.Event(), compiler.wait

    def wait():
        while not compiled.wait(0.01):
            yield
        yield from real_wait()

    monkeypatch.setattr(compiler, "wait", wait)
    monkeypatch.setattr(compiler, "status", lambda: "ready" if compiled.is_set() else "compiling")
    state = opening_state()
    state.change(n=500)
    view = HistogramView(state, bench)
    root = view.__panel__().get_root()

    def column(source, name):
        return root.select_one({"name": source}).data[name]

    (progress,) = view.__panel__().select(lambda part: "progress" in getattr(part, "css_classes", ()))
    view.set_visible(True)
    bench.run_until(lambda: "while the sampler is compiled" in progress.object and len(column("density", "x")))
    assert overlay(view) == ""  # nothing covers the law
    assert column("density", "y") == pytest.approx(core.law(state.equation().sde()).pdf(column("density", "x")))
    assert len(column("histogram", "top")) == 0
    compiled.set()
    bench.run_until(lambda: view.runner.status == "done")
    assert column("histogram", "count").sum() > 490
    assert "compiled" not in progress.object
