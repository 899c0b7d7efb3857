"""The built-in functions and methods that an oracle may call. All others are refused."""

from qfunc._frontend.library import (
    containers,
    iterables,
    lists,
    numbers,
    prelude,
    strings,
    structs,
    tools,
)
from qfunc._frontend.library.iterables import ignores_order
from qfunc._frontend.library.reflection import is_a, type_of
from qfunc._frontend.library.registry import FUNCTIONS, attribute
from qfunc._frontend.library.tools import callable_object

__all__ = [
    "FUNCTIONS",
    "attribute",
    "callable_object",
    "containers",
    "ignores_order",
    "is_a",
    "iterables",
    "lists",
    "numbers",
    "prelude",
    "strings",
    "structs",
    "tools",
    "type_of",
]
