"""Comparing compiled circuits with CPython on every input."""

import re
import textwrap
import warnings

import pytest

from qfunc import CompileError, oracle

IMPORTS = """\
import bisect, copy, functools, itertools, math, operator, struct
from collections import Counter, OrderedDict, defaultdict, deque
"""


def from_body(parameters, body, before="", **options):
    """An oracle whose body is these statements, or returns this expression."""
    body = textwrap.dedent(body).strip()
    body = body if re.search(r"\breturn\b", body) else f"return ({body})"
    text = f"{IMPORTS}{before}\ndef f({parameters}):\n{textwrap.indent(body, '    ')}\n"
    return oracle.from_source(text, "f", **options)


def inputs(f):
    width = sum(declared.width for declared in f.parameters.values())
    for bits in range(1 << width):
        values = []
        for declared in f.parameters.values():
            values.append(declared.unpack(bits % (1 << declared.width)))
            bits >>= declared.width
        yield values


def error_of(f, args):
    try:
        return TypeError if f(*args) is None else None
    except Exception as error:
        return type(error)


def check(f):
    """The circuit is CPython's function. If that can raise, so is it with `on_error`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        errors = [error_of(f, args) for args in inputs(f)]
        assert None in errors, f"every input raises {errors[0]}"
        if any(errors):
            with pytest.raises(CompileError) as caught:
                f.verify()
            assert caught.value.witness is not None, caught.value
            expected = error_of(f, caught.value.witness)
            assert expected, caught.value
            if "raise " in caught.value.diagnostic.title:
                assert caught.value.diagnostic.title.endswith(f"raise {expected.__name__}")
            f = oracle(f, on_error=-99)
        assert f.verify().exhaustive


def exact(function):
    """Make a test of an annotated function."""
    return lambda: check(oracle(function))


def refusal(f):
    with pytest.raises(CompileError) as caught:
        f.op
    return caught.value


def cases(text):
    """Parametrize a test's `source` by the lines of a text, or by its paragraphs if it has any."""
    text = textwrap.dedent(text).strip()
    parts = text.split("\n\n") if "\n\n" in text else text.split("\n")
    return pytest.mark.parametrize("source", parts, ids=lambda part: " ".join(part.split())[:70])
