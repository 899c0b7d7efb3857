"""Turning statements into closures that run them in a frame."""

from __future__ import annotations

import ast
import sys
from collections.abc import Callable, Sequence
from typing import Any

from qfunc._frontend.operations import attributes, objects
from qfunc._frontend.problems import Problem
from qfunc._frontend.state import effects
from qfunc._frontend.syntax import assignments, exceptions, expressions, functions, loops, patterns
from qfunc._frontend.syntax.scopes import Frame, Run, Scope, own_nodes


def yields_in(scope: Scope, nodes: Sequence[ast.AST]) -> set[ast.AST]:
    """The places in these statements where a generator can be resumed."""
    inside = own_nodes(nodes) if scope.yields else ()
    return {node for node in inside if isinstance(node, ast.Yield | ast.YieldFrom)}


def block(scope: Scope, nodes: Sequence[ast.stmt]) -> Run:
    outer_weight, scope.weight = scope.weight, 0
    steps = [_statement(scope, node) for node in nodes]
    cost, scope.weight = len(steps) + scope.weight // 2, outer_weight
    rest = {place: steps[i:] for i, node in enumerate(nodes) for place in yields_in(scope, [node])}
    spend = scope.vm.spend

    def run(frame: Frame) -> None:
        spend(cost)
        for step in steps if frame.resume is None else rest[frame.resume]:
            step(frame)

    return run if steps else _nothing


def _nothing(_: Frame) -> None:
    pass


def _statement(scope: Scope, node: ast.stmt) -> Run:
    if isinstance(node, ast.Try | ast.With | ast.Match) and yields_in(scope, [node]):
        keyword = type(node).__name__.lower()
        return scope.unsupported(node, f"a `yield` inside `{keyword}`")
    if make := _STATEMENTS.get(type(node)):
        return make(scope, node)
    names = {ast.ClassDef: "a `class` statement", ast.AsyncFunctionDef: "an `async` function"}
    return scope.unsupported(node, names.get(type(node), "this statement"))


def _expression(scope: Scope, node: ast.Expr) -> Run:
    place, cursor, span = node.value, scope.cursor, scope.span(node)
    if isinstance(place, ast.YieldFrom):
        return loops.yield_from(scope, place)
    if not isinstance(place, ast.Yield):
        return expressions.expression(scope, place)
    source = expressions.optional(scope, place.value)

    def run(frame: Frame) -> None:
        if frame.resume is None:
            value = source(frame)
            cursor.origin = span
            frame.emit(place, value)
        frame.resume = None

    return run


def _if(scope: Scope, node: ast.If) -> Run:
    vm, cursor, span = scope.vm, scope.cursor, scope.span(node.test)
    test = expressions.condition(scope, node.test)
    then, otherwise = block(scope, node.body), block(scope, node.orelse)
    inside_then = yields_in(scope, node.body)

    def run(frame: Frame) -> None:
        holds = test(frame) if frame.resume is None else int(frame.resume in inside_then)
        cursor.origin = span
        vm.branch(holds, lambda: then(frame), lambda: otherwise(frame))

    return run


def _return(scope: Scope, node: ast.Return) -> Run:
    vm, cursor, span = scope.vm, scope.cursor, scope.span(node)
    source = expressions.optional(scope, node.value)

    def run(frame: Frame) -> None:
        value = source(frame)
        cursor.origin = span
        vm.jump(frame.returns, value)

    return run


def _leave(scope: Scope, node: ast.Break | ast.Continue) -> Run:
    which = int(isinstance(node, ast.Continue))
    return lambda frame: scope.vm.jump((frame.loop or ())[which])


def _define(scope: Scope, node: ast.FunctionDef) -> Run:
    decorators = [(expressions.expression(scope, d), scope.span(d)) for d in node.decorator_list]
    make, store = functions.definition(scope, node), scope.store(node.name, node)

    def run(frame: Frame) -> None:
        wrappers = [(decorator(frame), span) for decorator, span in decorators]
        function = make(frame)
        for wrapper, span in reversed(wrappers):
            scope.cursor.origin = span
            function = objects.call(scope.vm, wrapper, function)
        store(frame, function)

    return run


def _with(scope: Scope, node: ast.With) -> Run:
    """The manager is evaluated first, since `open(...)` has the better reason to be refused."""
    manager = expressions.expression(scope, node.items[0].context_expr)
    refuse = scope.unsupported(node.items[0].context_expr, "a `with` statement")
    return lambda frame: (manager(frame), refuse(frame))


def _import(scope: Scope, node: ast.Import | ast.ImportFrom) -> Run:
    vm, span = scope.vm, scope.span(node)
    names = [alias.asname or alias.name.partition(".")[0] for alias in node.names]
    stores = [scope.store(name, node) for name in names]

    def loaded(name: str) -> Any:
        module = vm.captures.entry(sys.modules, name)
        if isinstance(module, type(sys)):
            return module
        if problem := effects.of_module(name):
            vm.refuse(problem, what=f"`{name}`")
        vm.refuse(Problem.NOT_IMPORTED, name=name)

    def run(frame: Frame) -> None:
        scope.cursor.origin = span
        for alias, store in zip(node.names, stores, strict=True):
            if isinstance(node, ast.ImportFrom):
                package = str(scope.function.__globals__.get("__package__")).split(".")
                base = package[: len(package) - node.level + 1] if node.level else []
                module = loaded(".".join([*base, *filter(None, [node.module])]))
                with vm.sealed():  # a missing name is an ImportError, not caught here
                    value = attributes.get(vm, module, alias.name)
                store(frame, value)
            else:
                module = loaded(alias.name)
                store(frame, module if alias.asname else loaded(alias.name.partition(".")[0]))

    return run


_STATEMENTS: dict[type, Callable[[Scope, Any], Run]] = {
    ast.Expr: _expression,
    ast.If: _if,
    ast.Return: _return,
    ast.Break: _leave,
    ast.Continue: _leave,
    ast.FunctionDef: _define,
    ast.With: _with,
    ast.Import: _import,
    ast.ImportFrom: _import,
    ast.Assign: lambda scope, node: assignments.assign(scope, node),
    ast.AnnAssign: lambda scope, node: assignments.assign(scope, node),
    ast.AugAssign: lambda scope, node: assignments.augmented(scope, node),
    ast.Delete: lambda scope, node: assignments.deletion(scope, node),
    ast.For: lambda scope, node: loops.for_loop(scope, node),
    ast.While: lambda scope, node: loops.while_loop(scope, node),
    ast.Match: lambda scope, node: patterns.match(scope, node),
    ast.Try: lambda scope, node: exceptions.try_statement(scope, node),
    ast.Raise: lambda scope, node: exceptions.raise_statement(scope, node),
    ast.Assert: lambda scope, node: exceptions.assertion(scope, node),
    **dict.fromkeys((ast.Pass, ast.Global, ast.Nonlocal), lambda scope, node: _nothing),
}
