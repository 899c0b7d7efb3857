"""Starting points for devices that watch or alter a program."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qruntime._bytecode import Bytecode
from qruntime._checks import optional
from qruntime._device import Device
from qruntime._gate_sets import GateSet
from qruntime._simulator import Simulator


class Wrapper(Device):
    """Passes every call on to `inner`, by default a new simulator. Override those of interest.

    It declares the gate set and capacity of `inner`, unless given its own.
    """

    inner: Device

    def __init__(
        self,
        inner: Device | None = None,
        *,
        gate_set: GateSet | None = None,
        capacity: int | None = None,
    ) -> None:
        if not isinstance(inner, Device | None):
            raise TypeError(f"inner must be a Device instance, not {inner!r}")
        if not isinstance(gate_set, GateSet | None):
            raise TypeError(f"gate_set must be a GateSet, not {type(gate_set).__name__}")
        capacity = optional(1, capacity, "capacity")
        self.inner = Simulator() if inner is None else inner
        self.gate_set = self.inner.gate_set if gate_set is None else gate_set
        limits = [limit for limit in (capacity, self.inner.capacity) if limit is not None]
        self.capacity = min(limits, default=None)

    def run(self, code: Bytecode) -> None:
        self.inner.run(code.lower(self.inner.gate_set))

    def reset(self, locations: Sequence[int]) -> None:
        self.inner.reset(locations)

    def measure(self, locations: Sequence[int]) -> list[int]:
        return self.inner.measure(locations)

    def probabilities(self, locations: Sequence[int]) -> NDArray[np.float64]:
        return self.inner.probabilities(locations)

    def sample(self, locations: Sequence[int], shots: int) -> dict[int, int]:
        return self.inner.sample(locations, shots)


class NullDevice(Device):
    """Holds no state. Wrap it to record or time a program that is too big to simulate."""

    def run(self, code: Bytecode) -> None:
        pass

    def reset(self, locations: Sequence[int]) -> None:
        pass

    def measure(self, locations: Sequence[int]) -> list[int]:
        raise NotImplementedError("NullDevice holds no state, so it cannot measure")
