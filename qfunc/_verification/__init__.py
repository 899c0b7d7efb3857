"""Checking an oracle's gates against CPython."""

from qfunc._verification.checker import Checker
from qfunc._verification.verify import Report, verify

__all__ = ["Checker", "Report", "verify"]
