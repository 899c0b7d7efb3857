"""Quantum registers, operators and machines.

After Bettelli, Calarco and Serafini, "Toward an architecture for quantum programming".
"""

from qruntime._bitset import Qbitset
from qruntime._cost import Cost
from qruntime._gates import Gate
from qruntime._machine import Machine, OutOfQubitsError
from qruntime._operator import INVERT, SPLIT, Qop
from qruntime._primitives import (
    QCnot,
    QCondPhase,
    QFourier,
    QGlobalPhase,
    QHadamard,
    QNot,
    QPhase,
    QSwap,
    QToffoli,
)
from qruntime._register import Qreg
from qruntime._simulator import Simulator

__all__ = [
    "INVERT",
    "SPLIT",
    "Cost",
    "Gate",
    "Machine",
    "OutOfQubitsError",
    "QCnot",
    "QCondPhase",
    "QFourier",
    "QGlobalPhase",
    "QHadamard",
    "QNot",
    "QPhase",
    "QSwap",
    "QToffoli",
    "Qbitset",
    "Qop",
    "Qreg",
    "Simulator",
]
