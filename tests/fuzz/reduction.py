"""Cutting a failing program down, by its syntax, which goes further than shrinking its choices."""

import ast
import copy
from dataclasses import replace


def reduce(program, still_fails):
    """A program from which no statement or subexpression can be dropped."""
    tree, skip, has_shrunk = ast.parse(program.body), 0, False
    while True:
        for index, smaller in enumerate(_variants(tree, skip), skip):
            candidate = replace(program, body=ast.unparse(smaller) + "\n")
            if len(candidate.body) < len(program.body) and still_fails(candidate):
                program, tree, skip, has_shrunk = candidate, smaller, index, True
                break
        else:
            if not has_shrunk:
                return program
            skip, has_shrunk = 0, False


def _variants(tree, skip):
    edits = [(place, edit) for place, node in enumerate(ast.walk(tree)) for edit in _edits(node)]
    for place, (name, value) in edits[skip:]:
        variant, value = copy.deepcopy((tree, value))
        setattr(list(ast.walk(variant))[place], name, value)
        yield variant


def _edits(node):
    """Pairs of a field of the node and a simpler value for it."""
    if isinstance(node, ast.arguments | ast.arg):
        return
    for name, value in ast.iter_fields(node):
        if isinstance(value, ast.expr) and name != "returns":
            yield from ((name, part) for part in _parts(value))
        elif isinstance(value, list):
            for i, item in enumerate(value):
                for items in _replacements(item):
                    yield name, value[:i] + items + value[i + 1 :]


def _replacements(item):
    yield []
    if isinstance(item, ast.expr):
        yield from ([part] for part in _parts(item))
    elif isinstance(item, ast.stmt):
        yield from filter(None, (getattr(item, name, None) for name in ("body", "orelse")))


def _parts(expression):
    if not isinstance(expression, ast.Constant | ast.Name):
        yield from (ast.Name("a"), ast.Constant(1))
        yield from (part for part in ast.iter_child_nodes(expression) if isinstance(part, ast.expr))
