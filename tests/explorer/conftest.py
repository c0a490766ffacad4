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


@pytest.fixture
def check(run):
    """Gives the status of `exactdrift check`, its lines by their labels, and its standard error."""

    def check(*arguments):
        status, out, err = run("check", *arguments)
        return status, dict(line.split(": ", 1) for line in out.splitlines()), err

    return check
