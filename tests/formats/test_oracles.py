import pickle
import random
from pathlib import Path

from qfunc import Array, oracle
from qfunc.algorithms import grover

EXAMPLE = Path(__file__).parents[2] / "examples" / "random_3sat.cnf"


def test_grover_solves_the_example_file():
    f = oracle.from_dimacs(EXAMPLE)
    stated = EXAMPLE.read_text().splitlines()[1].split()[5:]
    assert grover(f, solutions=1, seed=1).value == [int(literal) > 0 for literal in stated]
    assert f.verify().exhaustive


def test_unused_variables_keep_their_lines(tmp_path):
    (path := tmp_path / "idle.cnf").write_text("p cnf 3 1\n2 0\n")
    f = oracle.from_dimacs(path)
    assert f.phase_op.matrix().diagonal().round().tolist() == [1, 1, -1, -1, 1, 1, -1, -1]


def test_constant_formulas_keep_their_sign(tmp_path):
    for body, sign in ("0\n", -1), ("1\n0\n", 1):
        (path := tmp_path / "constant.cnf").write_text(f"p cnf 1 {body}")
        assert oracle.from_dimacs(path).phase_op.matrix().diagonal().round().tolist() == [sign] * 2


def test_cost_is_linear_in_the_clauses(tmp_path):
    rng = random.Random(1)
    clauses = [[v * rng.choice((1, -1)) for v in rng.sample(range(1, 501), 3)] for _ in range(2000)]
    body = "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses)
    (path := tmp_path / "large.cnf").write_text(f"p cnf 500 2000\n{body}")
    f = oracle.from_dimacs(path)
    assert f.cost().toffolis < 3 * 2000
    assert sum(row.toffolis for row in f.profile()) == f.cost().toffolis


def test_the_profile_gives_each_clause_its_line(tmp_path):
    (path := tmp_path / "two.cnf").write_text("p cnf 6 2\n1 2 3 4 0\nc\n5 -6 0\n")
    rows = oracle.from_dimacs(path).profile()
    assert {row.lineno: row.toffolis for row in rows} == {2: 3, 4: 1, None: 1}


def test_an_expression_of_many_variables_is_not_tabulated():
    f = oracle.from_expression(" & ".join(f"(a{i} ^ ~b{i})" for i in range(40)))
    assert (f.op.width, f.cost().toffolis) == (81, 39)


def test_formulas_are_ordinary_oracles():
    majority = oracle.from_expression("a & b | a & c | b & c")
    cnf = oracle.from_dimacs(EXAMPLE)

    @oracle
    def both(x: Array[bool, 12]) -> bool:
        return majority(x[0], c=x[7], b=x[1]) and cnf(x)

    assert majority(True, c=True, b=False) is True
    assert majority.bind(b=False).verify().cases == 4
    assert both.verify().exhaustive
    for f in majority, cnf:
        assert pickle.loads(pickle.dumps(f)).cost() == f.cost()
