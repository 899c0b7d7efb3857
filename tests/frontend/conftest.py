import sys

import pytest


@pytest.fixture(autouse=True)
def default_recursion_limit():
    """The compiler reads the limit, and some libraries raise it when they are imported."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    yield
    sys.setrecursionlimit(before)
