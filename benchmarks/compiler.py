"""Toffolis, qubits and compile time, beside qlasskit, Qiskit and Qualtran on the same work.

    python -m venv ../peers
    ../peers/bin/pip install -r benchmarks/requirements-compiler.txt
    python -m benchmarks.compiler --peers ../peers/bin/python

Every tool is counted by one rule. A Toffoli, a controlled swap and an AND are 1 each, and a NOT
with k controls is a ladder of ANDs on k - 2 scratch qubits. Under "Toffolis" undoing an AND is
free, as it is by measurement; under "unitary" it is 1. qlasskit and Qiskit do not mark their own
uncomputation, so "unitary" is the fairer column for them. Time runs from source or constructor
to counts, without imports. qlasskit gets each function in its own dialect; Qiskit and Qualtran
do not compile Python, so they get the circuit that their library has for the job.
"""

from __future__ import annotations

import argparse
import json
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from benchmarks.compiler_jobs import TOOLS, WORKLOADS

ROOT = Path(__file__).parent.parent
IMPORT_SECONDS = 120

Result = dict[str, Any]


class Unavailable(Exception):
    """A tool did not start."""


def measure(python: str, tool: str, names: Sequence[str], limit: float) -> tuple[str, list[Result]]:
    """The tool's version and a result for each name. A job that is stopped costs a new process."""
    results: list[Result] = []
    version = ""
    while remaining := names[len(results) :]:
        finished = subprocess.run(
            [python, "-m", "benchmarks.compiler_jobs", tool, str(limit), *remaining],
            cwd=ROOT,
            capture_output=True,
            text=True,
            timeout=IMPORT_SECONDS + limit * len(remaining),
            check=False,
        )
        rows = [json.loads(row) for row in finished.stdout.splitlines() if row.startswith('{"')]
        if not rows:
            raise Unavailable(finished.stderr.strip().rpartition("\n")[2])
        version = rows[0]["version"]
        results += rows[1:]
        if len(results) < len(names):
            timed_out = "Timeout (" in finished.stderr
            crash = f"exit status {finished.returncode}"
            results.append({"failed": f"no result in {limit:g} s" if timed_out else crash})
    return version, results


def describe(result: Result) -> str:
    if "failed" in result:
        return f"  {result['failed']}"
    counts = "".join(f"{result[name]:>10,}" for name in ("toffolis", "unitary", "qubits"))
    return f"{counts}{result['seconds']:>10.3f}  {result['note']}".rstrip()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("workloads", nargs="*", help=f"any of {', '.join(WORKLOADS)}")
    parser.add_argument("--peers", default=sys.executable, help="a Python that has the peers")
    parser.add_argument("--limit", type=float, default=15, help="seconds for one job (15)")
    options = parser.parse_args()
    if unknown := set(options.workloads) - set(WORKLOADS):
        parser.error(f"no such workload: {', '.join(sorted(unknown))}")
    if not (peers := shutil.which(options.peers)):
        parser.error(f"--peers must be a Python interpreter, not {options.peers!r}")
    names = options.workloads or list(WORKLOADS)

    columns = {}
    for tool in TOOLS:
        python = sys.executable if tool.startswith("qfunc") else str(Path(peers).absolute())
        print(f"running {tool}", file=sys.stderr)
        try:
            version, results = measure(python, tool, names, options.limit)
        except Unavailable as error:
            print(f"{tool} is skipped: {error}")
        else:
            columns[f"{tool} {version}".strip()] = results

    headings = "".join(f"{name:>10}" for name in ("Toffolis", "unitary", "qubits", "seconds"))
    print(f"{'':29}{headings}")
    for row, name in enumerate(names):
        present = {tool: rows[row] for tool, rows in columns.items() if "missing" not in rows[row]}
        for index, (tool, result) in enumerate(present.items()):
            print(f"{'' if index else name:12}{tool:17}{describe(result)}")
    print('qfunc-qubits is optimize="qubits".')
    print("A peer has a row only where the work maps directly onto its language or library.")


if __name__ == "__main__":
    main()
