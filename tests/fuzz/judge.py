"""Compiling one program in every mode, and comparing it with CPython on every input."""

from qfunc import CompileError, oracle
from qfunc._verification import Checker

COMPILED = "compiled"
RAISES = "compiled with on_error, after a true failing input"


def judge(program, narrow=True):
    """Say what became of the program; raise if the compiler is wrong about it."""
    f = oracle.from_source(program.text, "f")
    outcome = COMPILED
    if not program.starts_with_fallback:
        try:
            f._compiled()
        except CompileError as error:
            if error.witness is None:
                return refusal(error)
            assert fails(f, error.witness), f"CPython does not fail on this input:\n{error}"
            outcome = RAISES
    if program.starts_with_fallback or outcome == RAISES:
        f = oracle(f, on_error=program.fallback)
    try:
        compilation = f._compiled()
    except CompileError as error:
        assert error.witness is None, f"on_error must cover every failing input:\n{error}"
        return refusal(error)
    check_explanation(f)
    widest = check_circuits(compilation)
    if not narrow:
        return outcome
    narrowest = check_circuits(compilation, optimize="qubits")
    assert narrowest <= widest, "optimize='qubits' must not be the wider"
    limit = narrowest + (widest - narrowest) * program.slack // 4
    assert check_circuits(compilation, max_qubits=limit) <= limit, "max_qubits must hold"
    return outcome


def refusal(error):
    return f"refused: {error.diagnostic.title}"


def fails(f, args):
    try:
        return f(*args) is None
    except Exception:
        return True


def check_circuits(compilation, **options):
    """U_f and, for a predicate, P_f. Gives the most qubits that either takes."""
    # The options only reach synthesis, so the modes share one run of the front end.
    compilation = compilation.synthesised_as(compilation.options.updated(options))
    Checker.of(compilation).check(range(1 << compilation.interface.arguments.width))
    return max(circuit.qubits for circuit in compilation._circuits.values())


def check_explanation(f):
    namespace = {}
    exec(f.explain(), namespace)
    for bits in range(1 << f._interface.arguments.width):
        args = f.decode(bits)
        assert namespace["f"](*args) == f._apply(args), f"explain() is wrong on {args}"
