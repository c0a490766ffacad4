import numpy as np
import pytest

import core
from core.equations.lamperti.tabulation import lamperti_table
from core.samplers import methods, plans
from core.samplers.compiled import bessel, draws, exits, kernel, lookup, loop, steps
from core.samplers.local.planning import plan_local


def forget_plans():
    for cached in (lamperti_table, plan_local, plans.rejection_plan, methods._cheapest):
        cached.cache_clear()


@pytest.fixture
def plant(monkeypatch):
    """Puts a fault into the planning. Plans made before it, or with it, are forgotten."""

    def replace(owner, name, value):
        monkeypatch.setattr(owner, name, value)
        forget_plans()

    yield replace
    forget_plans()


@pytest.fixture
def interpreted(monkeypatch):
    """Runs the loop as plain Python, so that a fault can be put into one of its steps."""
    core.samplers.compiler.require()
    for module in (kernel, lookup, exits, bessel, steps, loop):
        for name, value in list(vars(module).items()):
            if hasattr(value, "py_func") and name not in ("fill_logs", *vars(draws)):
                monkeypatch.setattr(module, name, value.py_func)
    with np.errstate(all="ignore"):
        yield
