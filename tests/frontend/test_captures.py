"""An oracle is recompiled when anything that it captured changes, and only then."""

import types

import pytest

from qfunc._frontend import translate
from qfunc._frontend.limits import Limits
from qfunc._types import IntType
from qfunc._words import evaluate
from tests.frontend.checking import from_body

WORLD = """
import types
import numpy as np
NUMBER, BIG, UNUSED = 1, 10**30, [0]
NESTED = ([{"k": [1, 2]}],)
MEMBERS, DATA, ARRAY = {1}, bytearray(b"ab"), np.array([[1, 2], [3, 4]])
settings = types.ModuleType("settings")
settings.level = 1
class Base:
    factor = 1
    def method(self):
        return self.own
class Config(Base):
    pass
config = Config()
config.own = 1
def helper(step=1, extra=[1], *, scale=1):
    return NUMBER + step + extra[0] + scale
def make():
    cell = 1
    return lambda: cell
closure = make()
given = functools.partial(helper, step=1)
getter = {0: 1}.get
"""


def translated(source):
    function = from_body("x: UInt[2]", source, WORLD).function
    parameters = {"x": IntType(2, False)}
    return function, lambda: translate(
        function, parameters, bound={}, returns=None, limits=Limits()
    )


def value_at_1(translation):
    return evaluate([translation.program.outputs[0].value], [1])[0]


@pytest.mark.parametrize(
    "source, change",
    [
        ("NUMBER", "NUMBER = 2"),
        ("isinstance(NUMBER, bool)", "NUMBER = True"),
        ("NESTED[0][0]['k'][x & 1]", "NESTED[0][0]['k'][1] = 7"),
        ("len(NESTED[0][0])", "NESTED[0][0]['j'] = 0"),
        ("len(NESTED[0])", "NESTED[0].append(0)"),
        ("x in MEMBERS", "MEMBERS.clear()"),
        ("DATA[x & 1]", "DATA[1] = 0"),
        ("int(ARRAY[x & 1, 1])", "ARRAY[1, 1] = 9"),
        ("len(ARRAY)", "ARRAY.shape = 4, 1"),
        ("settings.level", "settings.level = 2"),
        ("getattr(settings, 'new', 0)", "settings.new = 2"),
        ("config.own", "config.own = 2"),
        ("config.factor", "Base.factor = 2"),
        ("config.factor", "Config.factor = 2"),
        ("config.factor", "config.factor = 2"),
        ("config.method()", "Config.method = lambda self: 5"),
        ("isinstance(config, Config)", "config.__class__ = Base"),
        ("helper()", "NUMBER = 2"),
        ("helper()", "helper = make()"),
        ("helper()", "helper.__defaults__ = (2, [1])"),
        ("helper()", "helper.__defaults__[1][0] = 2"),
        ("helper()", "helper.__kwdefaults__['scale'] = 2"),
        ("closure()", "closure.__closure__[0].cell_contents = 2"),
        ("given()", "given.keywords['step'] = 2"),
        ("getter(0)", "getter.__self__[0] = 2"),
        ("abs(-x)", "abs = int"),
    ],
)
def test_a_change_is_noticed(source, change):
    function, translate_now = translated(source)
    before = translate_now()
    assert not before.is_stale()
    assert value_at_1(before) == function(1)
    changes = from_body(
        "", "return 0", f"def change():\n    global NUMBER, helper, abs\n    {change}"
    )
    types.FunctionType(changes.function.__globals__["change"].__code__, function.__globals__)()
    assert before.is_stale()
    assert function(1) != value_at_1(before)
    if "lambda" not in change:
        assert value_at_1(translate_now()) == function(1)


def test_an_equal_value_or_an_unused_one_changes_nothing():
    function, translate_now = translated("x + BIG + len(NESTED)")
    before = translate_now()
    function.__globals__["BIG"] = int(str(10**30))
    function.__globals__["UNUSED"].append(1)
    assert not before.is_stale()
