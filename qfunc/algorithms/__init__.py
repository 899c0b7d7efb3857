"""Quantum algorithms that take ordinary Python functions and give back Python values.

Each runs on the `Machine` of the enclosing `with` block, or else on a simulator of its own.
`seed` fixes the algorithm's random choices, and the measurements of that simulator.
"""

from qfunc.algorithms._estimation import count, phase_estimation
from qfunc.algorithms._extrema import maximum, minimum
from qfunc.algorithms._promises import PromiseError, bernstein_vazirani, deutsch_jozsa, simon
from qfunc.algorithms._results import Count, Extremum, Factors, Result
from qfunc.algorithms._search import amplify, grover, grover_all, grover_step
from qfunc.algorithms._shor import factor, order

__all__ = [
    "Count",
    "Extremum",
    "Factors",
    "PromiseError",
    "Result",
    "amplify",
    "bernstein_vazirani",
    "count",
    "deutsch_jozsa",
    "factor",
    "grover",
    "grover_all",
    "grover_step",
    "maximum",
    "minimum",
    "order",
    "phase_estimation",
    "simon",
]
