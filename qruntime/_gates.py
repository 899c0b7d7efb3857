"""The gate table: everything that the runtime knows about each kind of gate."""

from __future__ import annotations

from typing import NamedTuple

H, X, CX, CCX, AND, UNAND, SWAP, GPHASE, PHASE, CPHASE, CCPHASE = range(11)


class Gate(NamedTuple):
    """One gate. Controls come first in `lines`, and `turns` is the phase angle over 2π."""

    name: str
    lines: tuple[int, ...]
    turns: float = 0.0


class GateKind(NamedTuple):
    name: str
    arity: int
    adjoint: int  # the adjoint's code; a phase also negates its angle
    is_phase: bool = False


KINDS = (
    GateKind("h", 1, H),
    GateKind("x", 1, X),
    GateKind("cx", 2, CX),
    GateKind("ccx", 3, CCX),
    GateKind("and", 3, UNAND),
    GateKind("unand", 3, AND),
    GateKind("swap", 2, SWAP),
    GateKind("gphase", 0, GPHASE, is_phase=True),
    GateKind("phase", 1, PHASE, is_phase=True),
    GateKind("cphase", 2, CPHASE, is_phase=True),
    GateKind("ccphase", 3, CCPHASE, is_phase=True),
)
CODES = {kind.name: code for code, kind in enumerate(KINDS)}
