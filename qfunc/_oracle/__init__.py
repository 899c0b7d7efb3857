"""The oracle that users hold, and the ways of making one."""

from qfunc._oracle.constructors import as_oracle, bit_oracle, oracle, phase_oracle
from qfunc._oracle.core import Oracle

__all__ = ["Oracle", "as_oracle", "bit_oracle", "oracle", "phase_oracle"]
