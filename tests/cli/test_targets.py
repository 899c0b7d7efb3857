import gzip
from pathlib import Path

import pytest

from tests.cli.conftest import PUZZLE

TYPES = "from qfunc import UInt, oracle\n"
IS_TWO = "def is_two(x: UInt[2]) -> bool:\n    return x == 2\n"


def chosen(qfunc, target):
    run = qfunc("cost", target, "--json")
    assert run.status == 0, run.err
    return run.data["oracle"]


@pytest.mark.parametrize(
    "source",
    [
        f"{TYPES}@oracle\n{IS_TWO}def other(x: UInt[2]):\n    return x\n",
        f"{TYPES}@oracle\n{IS_TWO}alias = is_two\n",
        f"{TYPES}from puzzle import factors\n@oracle\n{IS_TWO}",
        f"{TYPES}{IS_TWO}def helper(x: int):\n    return x\n",
        f"from __future__ import annotations\n{TYPES}{IS_TWO}def main():\n    pass\n",
        f"{TYPES}{IS_TWO}if __name__ == '__main__':\n    raise SystemExit(9)\n",
        f"{TYPES}{IS_TWO}print('loading')\n",
        f"import sys\nassert len(sys.argv) == 1\n{TYPES}{IS_TWO}",
        f"from dataclasses import dataclass\n@dataclass\nclass A:\n    n: 'int'\n{TYPES}{IS_TWO}",
    ],
)
def test_the_one_oracle_of_a_file(qfunc, source):
    Path("target.py").write_text(source)
    assert chosen(qfunc, "target.py") == "is_two"


@pytest.mark.parametrize("name", ["with space.py", "odd:name.py", "json.py", "2ND-TRY.PY"])
def test_file_names(qfunc, name):
    Path(name).write_text(PUZZLE)
    assert chosen(qfunc, name) == chosen(qfunc, f"{name}:factors") == "factors"


def test_a_file_imports_its_neighbours_and_its_package(qfunc):
    folder = Path("project/riddles")
    folder.mkdir(parents=True)
    (folder / "__init__.py").write_text("")
    (folder / "near.py").write_text("ONE = 1\n")
    imports = "from .near import ONE\nfrom riddles import near as same\nimport near\n"
    body = IS_TWO.replace("== 2", "== ONE + same.ONE + near.ONE")
    (folder / "target.py").write_text(imports + TYPES + body)
    assert qfunc("search", "project/riddles/target.py").out.startswith("x=3\n")


def test_a_compressed_formula(qfunc):
    Path("formula.cnf.gz").write_bytes(gzip.compress(Path("formula.cnf").read_bytes()))
    assert qfunc("search", "formula.cnf.gz").out.startswith("v 1 -2 3 0\n")


def test_a_wrong_header_is_one_line_of_warning(qfunc):
    Path("short.cnf").write_text("p cnf 2 5\n1 0\n-2 0\n")
    run = qfunc("search", "short.cnf", "--json")
    assert (run.status, run.data["value"]) == (0, [True, False])
    assert run.err.startswith("qfunc: warning: ")
    assert run.err.count("\n") == 1


def test_an_operator_is_no_target(qfunc):
    Path("ops.py").write_text("from qruntime import QNot\nflip = QNot(1)\n")
    run = qfunc("cost", "ops.py:flip")
    assert (run.status, run.err) == (2, "qfunc: error: `flip` must be a function, not Qop\n")
