"""Bokeh and Panel work out the same facts about a class for each of its instances. These let them remember.

They change no result. Without them a page takes about twice as long to build.
"""

from functools import cache
from typing import Any

import panel as pn
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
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
    if not pn.config.autoreload:  # these look at the disk
        for component in (ReactiveESM, *_descendants(ReactiveESM)):
            for name in {"_esm_path", "_component_resource_path"} & vars(component).keys():
                _remember_for_class(component, name)


def _remember_for_class(owner: type, name: str) -> None:
    setattr(owner, name, classmethod(cache(vars(owner)[name].__func__)))


def _descendants(parent: type) -> set[type]:
    return {member for child in parent.__subclasses__() for member in (child, *_descendants(child))}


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
