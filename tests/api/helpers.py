import importlib.util
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run_classically(op, bits):
    """The data lines after `op`, and whether the sign changed. Ancillas must end as 0."""
    line = {i: bits >> (op.width - 1 - i) & 1 for i in range(op.width)}
    sign = 0
    for name, lines, _ in op.gates():
        values = [line.setdefault(i, 0) for i in lines]
        if name.endswith("phase"):
            sign ^= all(values)
        elif name == "swap":
            line[lines[0]], line[lines[1]] = values[::-1]
        else:
            line[lines[-1]] ^= all(values[:-1])
    assert not any(value for i, value in line.items() if i >= op.width)
    return sum(line[i] << (op.width - 1 - i) for i in range(op.width)), sign


def marked(f):
    """The inputs, as bits, whose sign the phase oracle changes."""
    op = f.phase_op
    return {bits for bits in range(1 << op.width) if run_classically(op, bits)[1]}


def table(op, result_width):
    """The result lines of U_f for each input."""
    inputs = range(1 << op.width - result_width)
    return [run_classically(op, x << result_width)[0] % (1 << result_width) for x in inputs]


def load(path, content):
    """Write a module, and import it."""
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def python(*args, stdin=None):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, *map(str, args)]
    return subprocess.run(
        command, input=stdin, capture_output=True, text=True, env=environment, timeout=120
    )
