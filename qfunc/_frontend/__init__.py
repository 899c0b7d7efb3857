"""The front end: an abstract interpreter that turns a Python function into a word graph.

It runs the function's syntax on values that are either known or words of the graph. Loops and calls
unroll by being run, and a branch on a word runs both ways.

- `state`: what variables hold, how paths fork and join, and which errors they may meet;
- `operations` and `library`: what Python's operators and built-in functions do to values;
- `syntax`: expressions and statements, turned into closures;
- `boundary` and `translation`: arguments going in, and the result coming out.

Operations call back into users' functions, so these modules import each other whole.
"""

from qfunc._frontend.translation import Translation, translate

__all__ = ["Translation", "translate"]
