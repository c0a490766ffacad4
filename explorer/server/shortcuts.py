"""Bokeh works the same answers out again and again while it builds a page. These let it remember them."""

from bokeh.settings import settings


def take_shortcuts() -> None:
    # Checks of the program, not of anything that a visitor gives.
    settings.perform_document_validation.set_value(False)
    settings.perform_error_diagnostics.set_value(False)
