"""The tables of known functions, methods and properties."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

from qfunc._frontend.state.values import UNBOUND, Choice, Native, Partial

if TYPE_CHECKING:
    from qfunc._frontend.state.machine import Machine

_F = TypeVar("_F", bound=Callable[..., Any])

MISSING: Any = object()
"""The default of a parameter for which None is a value like any other."""

FUNCTIONS: dict[Any, Any] = {}
"""For each real function, the compiler's version: a `Native`, or Python source to interpret."""

_METHODS: dict[tuple[type, str], Native] = {}
_PROPERTIES: dict[tuple[type, str], Callable[..., Any]] = {}


def implements(*reals: Any) -> Callable[[_F], _F]:
    def register(run: _F) -> _F:
        FUNCTIONS.update({real: Native(real.__name__, run) for real in reals})
        return run

    return register


def method(kinds: Iterable[type], *names: str) -> Callable[[_F], _F]:
    def register(run: _F) -> _F:
        for kind in kinds:
            for name in names:
                if hasattr(kind, name) or kind.__module__.startswith("qfunc."):
                    _METHODS[kind, name] = Native(f"{kind.__name__}.{name}", run)
        return run

    return register


def readable(kinds: Iterable[type], name: str, read: Callable[[Machine, Any], Any]) -> None:
    _PROPERTIES.update({(kind, name): read for kind in kinds})


def splits(run: _F) -> _F:
    """Run the function on each option of its first argument, if that is a `Choice`."""

    @wraps(run)
    def each(vm: Machine, /, *args: Any, **kwargs: Any) -> Any:
        if args and type(args[0]) is Choice:
            return vm.split(args[0], lambda option: run(vm, option, *args[1:], **kwargs))
        return run(vm, *args, **kwargs)

    return each  # type: ignore[return-value]


def attribute(vm: Machine, value: Any, kind: type, name: str) -> Any:
    """A known attribute of a built-in type, or UNBOUND."""
    if read := _PROPERTIES.get((kind, name)):
        return read(vm, value)
    found = _METHODS.get((kind, name))
    return Partial(found, (value,), {}, type(len)) if found else UNBOUND
