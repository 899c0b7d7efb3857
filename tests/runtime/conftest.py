import pytest

from qruntime import Machine, Simulator
from qruntime.devices import Recorder


@pytest.fixture
def machine():
    """A fresh machine whose device records what reaches a seeded simulator."""
    with Machine(Recorder(Simulator(seed=1))) as opened:
        yield opened
