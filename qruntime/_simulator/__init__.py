"""The simulator. docs/simulator.md describes how its parts fit together."""

from qruntime._simulator.device import Simulator

__all__ = ["Simulator"]
