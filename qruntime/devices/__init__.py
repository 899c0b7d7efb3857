"""Devices, and what it takes to write one."""

from qruntime._bytecode import Bytecode
from qruntime._device import Device
from qruntime._gate_sets import ALL_GATES, CLIFFORD_T, PAPER_GATES, GateSet

__all__ = ["ALL_GATES", "CLIFFORD_T", "PAPER_GATES", "Bytecode", "Device", "GateSet"]
