"""The address manager: which qubits are in use, and where on the device each one is."""

from __future__ import annotations

import heapq
import threading
import weakref
from collections import deque
from collections.abc import Iterable, Sequence

from qruntime._device import Device


class AddressManager:
    """Usage counts, free addresses, and the permutation from addresses to locations.

    Hold `lock` for everything but appending to `dropped`. Each method orders its steps so that
    an interrupt can at worst lose a free address, and never hands one out twice.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        #: The addresses of registers that have gone. A finaliser can run in any thread, in the
        #: middle of anything, so it only leaves them here.
        self.dropped: deque[tuple[int, ...]] = deque()
        #: Free addresses whose qubits may not be |0>.
        self.unclean: list[tuple[int, ...]] = []
        self._usage: dict[int, int] = {}
        self._free: list[int] = []  # a heap
        self._never_used = 0
        self._moved: dict[int, int] = {}
        self._spare: dict[int, tuple[tuple[int, ...], tuple[int, ...]]] = {}

    @property
    def in_use(self) -> int:
        return len(self._usage)

    def allocate(self, count: int) -> tuple[int, ...]:
        """The lowest free addresses, each with a usage count of 1."""
        self._spare.clear()
        reused = [heapq.heappop(self._free) for _ in range(min(count, len(self._free)))]
        first = self._never_used
        self._never_used += count - len(reused)
        addresses = (*reused, *range(first, self._never_used))
        self._usage.update(dict.fromkeys(addresses, 1))
        return addresses

    def retain(self, addresses: Iterable[int]) -> None:
        for address in addresses:
            self._usage[address] += 1

    def collect(self) -> None:
        """Lower the counts for the registers that have gone, and free what reaches 0."""
        while self.dropped:
            addresses = self.dropped.popleft()
            for address in addresses:
                self._usage[address] -= 1
            if freed := tuple(address for address in addresses if not self._usage[address]):
                self._spare.clear()
                self.unclean.append(freed)
                for address in freed:
                    del self._usage[address]
                    heapq.heappush(self._free, address)

    def spare(self, count: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Free addresses and their locations, to borrow until the lock is let go."""
        if count not in self._spare:
            reused = heapq.nsmallest(count, self._free)
            stop = self._never_used + count - len(reused)
            addresses = (*reused, *range(self._never_used, stop))
            self._spare[count] = addresses, self.locate(addresses)
        return self._spare[count]

    def locate(self, addresses: Sequence[int]) -> tuple[int, ...]:
        return tuple(map(self._moved.get, addresses, addresses) if self._moved else addresses)

    def permute(self, locations: dict[int, int]) -> None:
        """Give some addresses one another's locations: a swap that the device never sees."""
        self._spare.clear()
        self._moved.update(locations)


_managers: dict[int, AddressManager] = {}


def manager_of(device: Device) -> AddressManager:
    """The one manager of a device's qubits, however many machines and wrappers reach them."""
    while device.inner is not None:
        device = device.inner
    fresh = AddressManager()
    manager = _managers.setdefault(id(device), fresh)
    if manager is fresh:
        weakref.finalize(device, _managers.pop, id(device))
    return manager
