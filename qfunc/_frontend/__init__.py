"""The front end: an abstract interpreter that turns a Python function into a word graph.

It runs the function's syntax on values that are either known or words of the graph. Loops and calls
unroll by being run, and a branch on a word runs both ways. In order of dependence:

- `values`, `merging`, `facts`, `flow`: what variables hold, and how paths fork and join;
- `machine`, `hazards`, `problems`, `rounds`: exceptions, refusals, and proofs of unreachability;
- `operators` to `objects`, and `library`: what Python's operations and functions do to values;
- `scopes`, `expressions`, `statements` and their parts: syntax, turned into closures;
- `captures`, `boundary`, `translation`: what comes in from outside, and what goes out.
"""

from qfunc._frontend.translation import Translation, translate

__all__ = ["Translation", "translate"]
