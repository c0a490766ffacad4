"""Panel runs this once, when the server starts."""

from explorer.server import prepare_server


def on_server_loaded(server_context: object) -> None:
    prepare_server()
