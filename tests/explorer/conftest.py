import signal

import pytest

from explorer.cli import main


@pytest.fixture
def run(capfd, monkeypatch):
    monkeypatch.setattr(signal, "signal", lambda number, handler: None)  # these runs share pytest's process

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
        return status, *capfd.readouterr()

    return run
