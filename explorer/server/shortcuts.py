"""Bokeh and Panel work out the same facts about a class for each of its instances. These let them remember.

They change no result. Without them a page takes about twice as long to build.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.model import Model, util
from bokeh.settings import settings
from panel.custom import ReactiveESM

_IMMUTABLE = (type(None), bool, int, float, str)
_THEME = "__themed_values__"


@cache
def take_shortcuts() -> None:
    # Checks of the program, not of anything that a visitor gives.
    settings.perform_document_validation.set_value(False)
    settings.perform_error_diagnostics.set_value(False)
    HasProps.themed_values = lambda model: model.__dict__.get(_THEME)  # type: ignore[method-assign, assignment]
    _remember_for_class(HasProps, "_overridden_defaults")
    _remember_defaults()
    util.visit_immediate_value_references = _visit_references  # type: ignore[assignment]
    if not pn.config.autoreload:  # these look at the disk
        for component in (ReactiveESM, *_descendants(ReactiveESM)):
            for name in {"_esm_path", "_component_resource_path"} & vars(component).keys():
                _remember_for_class(component, name)
            if (styles := vars(component).get("_bundle_css")) is not None:
                styles.f = cache(styles.f)


def _remember_for_class(owner: type, name: str) -> None:
    remembering: Any = cache(vars(owner)[name].__func__)
    setattr(owner, name, classmethod(remembering))


def _descendants(parent: type) -> set[type]:
    children: list[type] = parent.__subclasses__()
    return {member for child in children for member in (child, *_descendants(child))}


def _visit_references(holder: Any, visitor: Callable[[Model], None]) -> None:
    """As Bokeh's, which reads every property that could hold a model. Most are empty."""
    if not isinstance(holder, HasProps):
        util.visit_value_and_its_immediate_references(holder, visitor)
        return
    given, made, themed = holder._property_values, holder._unstable_default_values, holder.themed_values() or ()
    for name in holder.properties_with_refs():
        value = given[name] if name in given else getattr(holder, name) if name in themed else made.get(name)
        if value is not None and not (isinstance(value, list | dict) and not value):
            util.visit_value_and_its_immediate_references(value, visitor)


def _remember_defaults() -> None:
    """Bokeh copies and validates a default each time that it is read."""
    find_default, find_if_unstable = PropertyDescriptor._get_default, PropertyDescriptor.has_unstable_default
    defaults: dict[tuple[type, str], Any] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def is_unstable(descriptor: Any, model: HasProps) -> bool:
        key = (type(model), descriptor.name)
        if key not in unstable:
            unstable[key] = find_if_unstable(descriptor, model)
        return unstable[key]

    def default(descriptor: Any, model: HasProps) -> Any:
        name = descriptor.name
        if name in model.__dict__.get(_THEME, ()):
            return find_default(descriptor, model)
        if (key := (type(model), name)) in defaults:
            return defaults[key]
        value = find_default(descriptor, model)
        if type(value) in _IMMUTABLE and not is_unstable(descriptor, model):
            defaults[key] = value
        return value

    PropertyDescriptor._get_default = default  # type: ignore[method-assign, assignment]
    PropertyDescriptor.has_unstable_default = is_unstable  # type: ignore[method-assign, assignment]
