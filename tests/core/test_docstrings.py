"""Every public name and method has a numpydoc docstring, whose examples run. They may use `core` and `np`."""

import doctest
import inspect
import re
from functools import cached_property

import numpy as np
import pytest

import core

PUBLIC = {name: getattr(core, name) for name in core.__all__}
MEMBERS = {
    f"{name}.{key}": member
    for name, value in PUBLIC.items()
    if inspect.isclass(value)
    for key, member in inspect.getmembers(value)
    if not key.startswith("_")
}
METHODS = {name: member for name, member in MEMBERS.items() if inspect.isfunction(member) or inspect.ismethod(member)}
PROPERTIES = {name: member for name, member in MEMBERS.items() if isinstance(member, property | cached_property)}
DOCUMENTED = PUBLIC | METHODS
RETURNED = (core.ExitLaw, core.Forecast, core.Law, core.Run)  # users get these, and do not build them


def sections(docstring):
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring, flags=re.MULTILINE)
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def listed(section):
    """The names that a section describes, as in "x, T : float"."""
    return {name.strip("* ") for line in re.findall(r"^(\S.*?) :", section, re.MULTILINE) for name in line.split(",")}


def faults(name, value):
    docstring = inspect.getdoc(value) or ""
    found = sections(docstring)
    if not re.match(r"\S.* .*\.(\n\n|$)", docstring):
        yield "no one-line summary that ends with a full stop"
    if ">>>" not in found.get("Examples", ""):
        yield "no example"
    if value in RETURNED or value is core.BoundError:
        return
    signature = inspect.signature(value)
    if wrong := (signature.parameters.keys() - {"self"}) ^ listed(found.get("Parameters", "")):
        yield f"Parameters and the signature differ in {sorted(wrong)}"
    returns_nothing = inspect.isclass(value) or signature.return_annotation is None
    if not (returns_nothing or found.keys() & {"Returns", "Yields"}):
        yield "no Returns"
    if name in PUBLIC and value is not core.InputError and "Raises" not in found:
        yield "no Raises"


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_docstring_is_complete_and_its_examples_run(name):
    assert not list(faults(name, DOCUMENTED[name]))
    examples = doctest.DocTestParser().get_doctest(
        inspect.getdoc(DOCUMENTED[name]), {"core": core, "np": np}, name, None, 0
    )
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE, verbose=False)
    assert not runner.run(examples, out=report.append).failed, "".join(report)


def test_every_property_is_described():
    assert PROPERTIES
    assert not [name for name, member in PROPERTIES.items() if not member.__doc__]


def test_a_bare_docstring_is_found_wanting():
    def sample(sde, n) -> int:
        """Samples"""

    assert len(list(faults("sample", sample))) == 5
