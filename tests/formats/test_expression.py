import ast
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.synthesis.boolean.boolean_expression import BooleanExpression

from qfunc import CompileError
from qfunc._formats import read_expression
from qfunc._words import evaluate
from tests.formats.truth import solutions

NAMES = ["a", "b", "x10", "x2", "θ"]


def expressions(atoms, prefixes, operators):
    def grow(inner):
        return st.one_of(
            st.builds("{}{}{}".format, inner, st.sampled_from(operators), inner),
            st.builds(str.format, st.sampled_from(prefixes), inner),
        )

    return st.recursive(st.sampled_from(atoms), grow, max_leaves=12)


def true_rows(function, width):
    rows = product((False, True), repeat=width)
    return {"".join("01"[bit] for bit in row) for row in rows if function(row)}


@given(expressions(NAMES, ["~{}", "({})", "(not {})"], ["&", " & ", " | ", " ^ "]), st.data())
def test_meaning_and_variable_order_are_qiskits(text, data):
    used = BooleanExpression(text).args
    order = data.draw(st.none() | st.permutations(used))
    theirs = BooleanExpression(text, var_order=order)
    ours = read_expression(text, order)
    assert list(ours.parameters) == theirs.args
    assert solutions(ours) == true_rows(theirs.simulate, len(used))


@given(expressions(["a", "b", "c", "True", "0"], ["({})", "not {}"], [" and ", " or ", "&", "^"]))
def test_word_operators_are_pythons(text):
    try:
        code = compile(ast.parse(text, mode="eval"), "<test>", "eval")
    except SyntaxError:
        with pytest.raises(CompileError, match="'not' cannot follow"):
            read_expression(text)
    else:
        expected = true_rows(lambda row: eval(code, dict(zip("abc", row, strict=True))), 3)
        assert solutions(read_expression(text, ["a", "b", "c"])) == expected


def test_an_unused_variable_keeps_its_place():
    assert solutions(read_expression("a & ~c", ["c", "b", "a"])) == {"001", "011"}


def test_line_breaks_comments_and_equivalent_spellings():
    formula = read_expression(
        "\ufeff  \N{MICRO SIGN} # first\r\n & \\\n ~\N{GREEK SMALL LETTER MU}"
    )
    assert list(formula.parameters) == ["\N{GREEK SMALL LETTER MU}"]
    assert solutions(formula) == set()


def test_variables_may_be_passed_by_any_name():
    function = read_expression("steps & ~names & args").function
    assert function(True, args=True, names=False) is True


@pytest.mark.parametrize(
    "text",
    [
        "(" * 5000 + "a & ~b" + ")" * 5000,
        "~" * 5000 + "a & ~b",
        " & ".join(["a", "~b"] * 2500),
        "a & (b ^ (" * 2001 + "a" + "))" * 2001,
    ],
    ids=["brackets", "negations", "chain", "nest"],
)
def test_no_expression_is_too_long_or_deep(text):
    assert solutions(read_expression(text)) == {"10"}


def test_many_variables():
    program = read_expression(" ^ ".join(f"v{i}" for i in range(3001))).program()
    assert evaluate([program.outputs[0].value], [1] * 3001) == [1]


@pytest.mark.parametrize(
    ("text", "cause", "carets"),
    [
        ("a & & b", "must be a variable, not '&'", "    ^"),
        ("a && b", "must be an operator, not '&&'", "  ^^"),
        ("θ φ", "must be an operator, not 'φ'", "  ^"),
        ("!a", "must be a variable, not '!'", "^"),
        ("a |", r"must follow '\|'", "  ^"),
        ("(a | (b)", "never closed", "^"),
        ("a)", "closes nothing", " ^"),
        ("a & 2", "must be a variable, not '2'", "    ^"),
        ("a & if", "must be a variable, not 'if'", "    ^^"),
        ("x[0]", r"must be an operator, not '\['", " ^"),
        ("__import__('os')", r"must be an operator, not '\('", "          ^"),
    ],
)
def test_a_syntax_error_is_pointed_at(text, cause, carets):
    with pytest.raises(CompileError, match=cause) as caught:
        read_expression(f"z |\n{text}")
    assert caught.value.lineno == 2
    assert str(caught.value).splitlines()[2:4] == [f"    {text}", f"    {carets}"]


@pytest.mark.parametrize(
    ("text", "variables", "error", "message"),
    [
        (" # nothing", None, ValueError, "is empty"),
        ("a & b", ["a"], ValueError, "'b' is not in `variables`"),
        ("a", ["a", "a"], ValueError, "must be distinct"),
        ("a", ["a", "b c"], ValueError, "must be a Python name"),
        ("a", ["a", 1], TypeError, "must be a str, not int"),
        ("a & b", "ab", TypeError, "list of names, not a str"),
        ("a & b", {"a", "b"}, TypeError, "list of names, not a set"),
        (b"a", None, TypeError, "must be a str, not bytes"),
    ],
)
def test_bad_arguments(text, variables, error, message):
    with pytest.raises(error, match=message):
        read_expression(text, variables)


@given(st.text() | st.text("ab ~&|^()\n#01"))
def test_any_text_is_read_or_refused(text):
    try:
        formula = read_expression(text)
    except CompileError as error:
        assert error.lineno >= 1
    else:
        assert formula.program().input_width == len(formula.parameters)
