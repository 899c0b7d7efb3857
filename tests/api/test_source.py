"""Reading source: the circuit is that of the loaded function, or there is an error."""

import linecache
import math

import pytest

from qfunc import CompileError, UInt, oracle
from tests.api.helpers import load, marked, python

HEAD = "from qfunc import Array, UInt, oracle\n"
FIVE = HEAD + "@oracle\ndef f(x: UInt[3]) -> bool:\n    return x == 5\n"
POSTPONED = "from __future__ import annotations\n" + HEAD


def gates(f):
    return list(f.op.gates())


def test_exec_points_to_from_source():
    namespace = {}
    exec(FIVE, namespace)
    assert namespace["f"](5) is True
    with pytest.raises(CompileError, match=r"oracle\.from_source"):
        namespace["f"].cost()


def test_standard_input_points_to_from_source():
    result = python("-", stdin=FIVE + "f.op\n")
    assert "qfunc.CompileError: cannot read the source of `f`" in result.stderr
    assert "oracle.from_source" in result.stderr
    assert result.stderr.count('File "') == 1


def test_python_dash_c_works_and_dash_o_drops_asserts():
    program = FIVE.replace("    return", "    assert x\n    return") + "print(f.verify().cases)"
    result = python("-O", "-c", program, "an argument")
    assert (result.stdout, result.stderr) == ("8\n", "")


def test_a_notebook_gets_the_newest_definition(tmp_path):
    cells = [
        "import math\nfrom tests.api.helpers import marked\n" + FIVE + "old = f",
        "import math\n@oracle\ndef f(x: UInt[3]) -> bool:\n    return math.gcd(x, 9) == 3",
        "print(sorted(marked(f)), marked(old))",
        "def target(): return 1\n@oracle\ndef g(x: UInt[3]): return x == target()",
        "print(marked(g))",
        "def target(): return 2",
        "%env UNUSED=1\nh = oracle(lambda x: x == 7, args=[UInt[3]])\nprint(marked(g), marked(h))",
    ]
    script = (
        "from IPython.core.interactiveshell import InteractiveShell\n"
        f"shell = InteractiveShell.instance(ipython_dir={str(tmp_path)!r})\n"
        f"for cell in {cells!r}: shell.run_cell(cell, store_history=True).raise_error()"
    )
    result = python("-c", script)
    assert result.stdout == "[3, 6] {5}\n{1}\nenv: UNUSED=1\n{2} {7}\n", result.stderr


def test_lambdas_on_one_line():
    p, q, r = (lambda x: x == 1), (lambda x: x == 2), (lambda k: lambda x: x == k)
    found = [marked(oracle(f, args=[UInt[2]])) for f in (p, q, r(3))]
    assert found == [{1}, {2}, {3}]


@pytest.mark.parametrize(
    "line",
    [
        "p = lambda x: x == 1; q = lambda x: x == 2",
        "p, q = (lambda x: 1 and x == 1), (lambda x: x == 2 if 1 else 0)",
        "p = lambda x, k=(q := lambda x: x == 2): x == 1",
        "p, q, r = (lambda x: x == 1), (lambda x: lambda x: x == 2)(0), (lambda x: 1)",
    ],
)
def test_lambdas_that_share_a_line_in_other_ways(tmp_path, line):
    module = load(tmp_path / "lambdas.py", line)
    assert [marked(oracle(f, args=[UInt[2]])) for f in (module.p, module.q)] == [{1}, {2}]


def test_constant_lambdas_on_one_line():
    p, q = (lambda x: False), (lambda x: True)
    assert [marked(oracle(f, args=[bool])) for f in (p, q)] == [set(), {0, 1}]


def test_identical_lambdas_are_blamed_in_their_own_columns():
    p, q = (lambda x: 1 // x), (lambda x: 1 // x)
    columns = []
    for f in p, q:
        with pytest.raises(CompileError) as caught:
            oracle(f, args=[UInt[2]]).cost()
        columns.append(caught.value.diagnostic.span.col)
    assert columns == [22, 42]


def test_source_is_not_cut_as_text(tmp_path):
    nested = HEAD + (
        "def make():\n"
        "    @oracle(\n"
        "        optimize='gates',\n"
        "    )\n"
        "    def f(x: UInt[3]) -> bool:\n"
        "# a comment in column 0\n"
        "        '''text\n"
        "in column 0'''\n"
        "        return x \\\n"
        "== 5\n"
        "    return f\n"
    )
    assert gates(load(tmp_path / "a.py", nested).make()) == gates(load(tmp_path / "b.py", FIVE).f)


def test_asserts_that_pytest_rewrote_and_imported_names():
    @oracle(on_error=True)
    def f(x: UInt[3]) -> bool:
        assert x != 1, "one"
        return math.gcd(x, 9) == 3

    assert marked(f) == {1, 3, 6}


def test_an_edit_after_import_does_not_change_the_circuit(tmp_path):
    module = load(tmp_path / "edited.py", FIVE)
    (tmp_path / "edited.py").write_text(FIVE.replace("5", "6 "))
    assert marked(module.f) == {5}
    assert marked(load(tmp_path / "edited.py", FIVE.replace("5", "6 ")).f) == {6}


@pytest.mark.parametrize("edit", ["x == 6", "x != 5", "x == 5.0", "x == (", "x == 5\n" * 2])
def test_an_edit_is_refused_once_the_old_text_is_gone(tmp_path, edit):
    module = load(tmp_path / "edited.py", FIVE)
    (tmp_path / "edited.py").write_text("\n" * edit.count("\n") + FIVE.replace("x == 5", edit))
    linecache.clearcache()
    with pytest.raises(CompileError, match="does not match the function that is loaded"):
        module.f.cost()


ACCENTED = HEAD + (
    "@oracle\ndef f(é: UInt[3]) -> bool:\n    return é == 5\n"
    "@oracle\ndef g(é: UInt[3]):\n    return é + é + 1 // é\n"
)


@pytest.mark.parametrize(
    "content",
    [
        ACCENTED.encode(),
        ACCENTED.encode("utf-8-sig"),
        ACCENTED.replace("\n", "\r\n").encode(),
        ("# coding: latin-1\n" + ACCENTED).encode("latin-1"),
        ("\f\n# \u2028\n" + ACCENTED).encode(),
    ],
    ids=["utf-8", "bom", "crlf", "latin-1", "odd line breaks"],
)
def test_encodings(tmp_path, content):
    module = load(tmp_path / "encoded.py", content)
    assert gates(module.f) == gates(oracle.from_source(FIVE))
    with pytest.raises(CompileError) as caught:
        module.g.cost()
    assert "\n    return é + é + 1 // é\n                   ^^^^^^\n" in str(caught.value)


def test_postponed_annotations_in_a_factory(tmp_path):
    text = POSTPONED + (
        "n = 9\n"
        "def make(n):\n"
        "    @oracle\n"
        "    def f(x: UInt[n], y: 'Array[bool, n + 1]') -> Later: return x\n"
        "    return f\n"
        "def call(n):\n"
        "    def f(x: UInt[n]): return x\n"
        "    return oracle(f)\n"
        "def closure(n):\n"
        "    def f(x: UInt[n]): return x + n\n"
        "    return f\n"
        "def lost(n):\n"
        "    def f(x: UInt[n]): return x\n"
        "    return f\n"
        "looped = []\n"
        "for k in 2, 3:\n"
        "    @oracle\n"
        "    def f(x: UInt[k]): return x\n"
        "    looped.append(f)\n"
        "Later = UInt[2]\n"
    )
    module = load(tmp_path / "postponed.py", text)
    assert module.make(3).op.width == 3 + 4 + 2
    assert module.call(3).parameters == {"x": UInt[3]}
    assert oracle(module.closure(3)).parameters == {"x": UInt[3]}
    assert [f.op.width for f in module.looped] == [4, 6]
    with pytest.raises(CompileError, match=r"(?s)`n` belongs to an enclosing function.*args="):
        oracle(module.lost(3)).cost()
    assert oracle(module.lost(3), args=[UInt[3]]).op.width == 6


def test_a_malformed_return_type_is_not_taken_for_none(tmp_path):
    text = POSTPONED + "@oracle\ndef f(x: UInt[2]) -> tuple[UInt[1], int]: return x, x\n"
    with pytest.raises(CompileError, match="cannot read the type of the result"):
        load(tmp_path / "malformed.py", text).f.cost()


def test_changed_captures_recompile():
    wanted, offset = [1], 0

    @oracle
    def f(x: UInt[3], extra=[7]) -> bool:  # noqa: B006
        return x - offset in wanted or x in extra

    earlier = f.op
    assert marked(f) == {1, 7}
    assert f._compiled() is f._compiled()
    wanted.append(2)
    assert marked(f) == {1, 2, 7}
    offset = 2
    assert marked(f) == {3, 4, 7}
    f.__wrapped__.__defaults__[0][0] = 0
    assert marked(f) == {0, 3, 4} == {x for x in range(8) if f(x)}
    wanted[:], offset, f.__wrapped__.__defaults__ = [1], 0, ([7],)
    assert gates(f) == list(earlier.gates())


def test_from_source_chooses_its_function():
    text = """
        LIMIT = 2
        def small(x: u2): return x < LIMIT
        def large(x: u2): return not small(x)
    """
    assert marked(oracle.from_source(text)) == {2, 3}
    assert marked(oracle.from_source(text, "small")) == {0, 1}
    assert marked(oracle.from_source(text.replace("def small", "@oracle\n        def small"))) == {
        0,
        1,
    }
    assert marked(oracle.from_source("lambda x: x == 1", args=[UInt[2]])) == {1}


def test_from_source_does_not_depend_on_linecache():
    f = oracle.from_source(FIVE)
    linecache.clearcache()
    assert marked(f) == {5}


@pytest.mark.parametrize(
    ("text", "name", "message", "lineno"),
    [
        ("é = 1\ndef f(é x): pass", None, "not valid Python", 2),
        ("def f(x: UInt[0]): return x", None, "must be at least 1, not 0", 1),
        ("\nimport no_such_module", None, "ModuleNotFoundError", 2),
        ("x = 1", None, "must define a function", None),
        ("def f(): pass", "g", "no function 'g'", None),
        ("async def f(x: u2): return x", None, "async", 1),
    ],
)
def test_from_source_faults(text, name, message, lineno):
    with pytest.raises(CompileError, match=message) as caught:
        oracle.from_source(text, name).cost()
    assert caught.value.lineno == lineno
