"""What holds for every test."""

import signal

import pytest


@pytest.fixture(autouse=True)
def _time_limit():
    """Fail a test that would wait for ever, where the system has alarms."""
    if not hasattr(signal, "alarm"):
        yield
        return
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail("the test took over ten minutes"))
    signal.alarm(600)
    yield
    signal.alarm(0)
