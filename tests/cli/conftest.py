import json
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from qfunc._cli import main

PUZZLE = """\
from qfunc import UInt, oracle

@oracle
def factors(a: UInt[3], b: UInt[3]) -> bool:
    ordered = 1 < a <= b
    return ordered and a * b == 35
"""
LIBRARY = """\
from qfunc import Bytes, Int, UInt

def square(x: Int[4]):
    return x * x

def never(x: UInt[3]) -> bool:
    return x * x == 2

def ratio(a: UInt[2], b: UInt[2]) -> UInt[2]:
    return a // b

def matches(text: Bytes[1], wanted) -> bool:
    return text == wanted

def halvings(x: UInt[4]):
    steps = 0
    while x:
        x, steps = x // 2, steps + 1
    return steps

def wide(a: UInt[64], b: UInt[64]) -> bool:
    return a + b == 5
"""


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def data(self):
        return json.loads(self.out)


@pytest.fixture
def qfunc(tmp_path, monkeypatch, capsys):
    """Runs the command in a directory that has puzzle.py, library.py and formula.cnf."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("puzzle.py").write_text(PUZZLE)
    Path("library.py").write_text(LIBRARY)
    Path("formula.cnf").write_text("c SATLIB\np cnf 3 3\n 1 0\n-2 0\n2 3 0\n%\n0\n")

    def run(*arguments):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    yield run
    for name, module in list(sys.modules.items()):
        if str(tmp_path) in str(getattr(module, "__dict__", {}).get("__file__")):
            del sys.modules[name]
