"""Well-known algorithms, written with no thought of circuits, compile as they are."""

from pathlib import Path

from qfunc import oracle
from tests.frontend.checking import IMPORTS, cases, check


@cases((Path(__file__).parent / "textbook.txt").read_text())
def test_program(source):
    check(oracle.from_source(IMPORTS + source, "f"))
