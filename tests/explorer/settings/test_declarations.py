"""Every declared setting, taken through all that is derived from its declaration."""

import io
from dataclasses import replace

import numpy as np
import param
import pytest

from explorer.cli.equation import flag
from explorer.exports.snippet import python_snippet
from explorer.reading import read_samples
from explorer.settings.links import query_for, query_of, state_from
from explorer.settings.pins import Pin
from explorer.settings.problem import EQUATION, Equation, parse_equation
from explorer.settings.setting import as_text
from explorer.settings.state import RUN, SETTINGS

BASE = {"n": "40", "seed": "3", "method": "auto"}
# Where a declaration alone does not suggest another value, or the value needs company.
EXAMPLES = {
    "right": {"right": "1 - x", "left": "2"},
    "left": {"right": "1", "left": "2 - x"},
    "drift": {"drift": "-x - sign(x)"},
    "sigma": {"sigma": "2"},
    "parameters": {"drift": "-k x", "parameters": "k=0.5"},
    "beta": {"theta0": "-1", "beta": "0.25:0.5"},
    "absorb_below": {"absorb_below": "-a", "parameters": "a=0.5"},
    "reflect_below": {"reflect_below": "0"},
    "n": {"n": "41"},
    "method": {"method": "local"},
    "shift": {"shift": "-1"},
    "tab": {"tab": "paths"},
    "f": {"f": "max(x - 1, 0)"},
}


def example(name):
    """Link keys that give the setting a value other than its default."""
    if name in EXAMPLES:
        return BASE | EXAMPLES[name]
    declared = SETTINGS[name].parameter
    if isinstance(declared, param.Selector):
        value = next(choice for choice in declared.objects if choice != declared.default)
    elif isinstance(declared, param.Boolean):
        value = not declared.default
    else:
        value = (declared.default or 0) + (2 if isinstance(declared, param.Integer) else 0.25)
    return BASE | {name: as_text(value)}


def opened(keys):
    state, complaints = state_from("&".join(f"{name}={text}" for name, text in keys.items()))
    assert complaints == []
    return state


@pytest.mark.parametrize("name", SETTINGS)
def test_a_setting_survives_link_equation_export_and_command(name, run, tmp_path):
    keys = example(name)
    state = opened(keys)
    value = getattr(state, name)
    assert value == SETTINGS[name].parse(keys[name]) != SETTINGS[name].parameter.default
    state.pin()
    reopened, complaints = state_from(query_of(state))
    assert (getattr(reopened, name), complaints) == (value, [])
    if name not in RUN:
        return

    problem, equation = state.problem(), state.equation()
    flags = [word for key, stored in problem.settings().items() for word in (flag(key), stored)]
    status, _, told = run("sample", *flags, "--out", tmp_path / "run.npz")
    assert status == 0, told
    data = (tmp_path / "run.npz").read_bytes()
    entries, program = read_samples(data).parameters, {}
    assert entries[name] == SETTINGS[name].stored(value)
    exec(python_snippet(problem), program)
    assert program["sde"] == problem.sde()
    np.testing.assert_array_equal(np.load(io.BytesIO(data))["values"], program["values"])
    if name not in EQUATION:
        return

    for copy in (
        Equation.of(problem.sde()),
        Equation(**parse_equation(entries)),
        state_from(query_for(problem.sde()))[0].equation(),
        *reopened.pins,
    ):
        assert copy.equation_settings() == equation.equation_settings()
    without = replace(equation, **{name: "0" if name == "left" else SETTINGS[name].parameter.default})
    assert equation.in_words() in told
    assert equation.in_words() != without.in_words()
    assert len(equation.differences_from(without)) == 1
    assert Pin(**equation.equation_values()).label_beside(without) == equation.differences_from(without)[0]
