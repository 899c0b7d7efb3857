"""Sending oracles to other processes, which may not be able to import them."""

from __future__ import annotations

import io
import marshal
import pickle
import sys
from types import CodeType, FunctionType
from typing import Any

import cloudpickle

from qfunc._frontend import source
from qfunc._oracle.core import Oracle


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle, which copies lambdas and the functions of `__main__`, extended to oracles."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.texts: set[str] = set()

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, Oracle):
            # The state is set afterwards, since a recursive function refers back to its oracle.
            return object.__new__, (Oracle,), vars(value) | {"_compilation": None}
        if isinstance(value, CodeType):
            # cloudpickle drops the file name, without which the copy could not be compiled.
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, FunctionType) and source.SOURCE_KEY in value.__globals__:
            self.texts.add(value.__globals__[source.SOURCE_KEY])
        return super().reducer_override(value)


def dumps(value: object) -> bytes:
    """Pickle a value with the oracles in it copied, and the texts that they were made from."""
    file = io.BytesIO()
    pickler = _Pickler(file)
    pickler.dump(value)
    return pickle.dumps((sorted(pickler.texts), file.getvalue()))


def loads(data: bytes) -> Any:
    texts, pickled = pickle.loads(data)
    for text in texts:
        source.register(text)
    return pickle.loads(pickled)


def reduce_oracle(oracle: Oracle) -> str | tuple[Any, ...]:
    """By name where another process can import it, as for a function; otherwise by value."""
    module = sys.modules.get(oracle.__module__)
    name: str = oracle.__name__
    if oracle.__module__ != "__main__" and getattr(module, name, None) is oracle:
        return name
    return loads, (dumps(oracle),)
