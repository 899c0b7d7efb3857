"""The whole state: definite bits, and a product of clusters for the lines that vary."""

from __future__ import annotations

from collections.abc import Iterable, Set

import numpy as np

from qruntime._simulator.cluster import Cluster, Support
from qruntime._simulator.dense import flush
from qruntime._simulator.folding import unfold
from qruntime._simulator.operations import HADAMARD
from qruntime._simulator.resources import Resources
from qruntime._simulator.sparsity import compact, promote

_PLUS_AND_MINUS = np.array(HADAMARD, np.complex128).reshape(2, 1, 2)
_PLUS_AND_MINUS.flags.writeable = False


class State:
    """A line is in one cluster, or else it is definite: 1 if it is in `ones`, otherwise 0."""

    def __init__(self, resources: Resources) -> None:
        self.resources = resources
        self.ones: set[int] = set()
        self.owner: dict[int, Cluster] = {}
        self._updated: set[int] = set()  # the lines whose amplitudes may still be writable

    def draft(self) -> State:
        """A state that can be changed, or abandoned half way, without harm to this one."""
        for line in self._updated & self.owner.keys():
            self.owner[line].amplitudes.flags.writeable = False
        if self.resources.max_memory is not None:
            self.resources.state_bytes = sum(one.nbytes for one in set(self.owner.values()))
        draft = State(self.resources)
        draft.ones, draft.owner = self.ones.copy(), self.owner.copy()
        return draft

    def clusters(self, lines: Iterable[int]) -> list[Cluster]:
        """The clusters that hold any of `lines`, in an order that depends on nothing else."""
        return list(dict.fromkeys(self.owner[x] for x in sorted(self.owner.keys() & lines)))

    def put(self, cluster: Cluster) -> Cluster:
        """Make `cluster` the state of its lines, less those that turn out to be definite."""
        support = cluster.support
        if self.resources.max_memory is not None:
            replaced = sum(old.nbytes for old in self.clusters(support.lines))
            self.resources.state_bytes += cluster.nbytes - replaced
        self._updated |= support.lines
        if support.keys:
            self.ones.difference_update(support.keys)
            if support.constants:
                self.define(support.constants.items())
                cluster = cluster.holding(cluster.amplitudes, support.without_constants)
        self.owner.update(dict.fromkeys(cluster.support.lines, cluster))
        return cluster

    def define(self, bits: Iterable[tuple[int, int]]) -> None:
        for line, bit in bits:
            self.owner.pop(line, None)
            if bit:
                self.ones.add(line)

    def settle(self, cluster: Cluster, lines: Set[int] | None = None) -> Cluster:
        """Apply the postponed gates, except for the frame outside `lines` if those are given."""
        due = cluster.frame if lines is None else cluster.frame & lines
        if lines is not None and not (due or cluster.queue):
            return cluster
        if due & cluster.support.folded:
            cluster = unfold(cluster, self.resources)
        if not cluster.support.fold and due:
            due = cluster.frame  # the rest comes almost free, and may cancel amplitudes
        cluster = flush(cluster, due, self.resources)
        return self.put(cluster if cluster.frame else compact(cluster))

    def hadamard(self, layer: frozenset[int]) -> None:
        waiting = set(layer)
        while waiting:
            for line in waiting - self.owner.keys():
                self.put(Cluster(Support((line,)), _PLUS_AND_MINUS[int(line in self.ones)]))
                self.ones.discard(line)
                waiting.remove(line)
            for cluster in self.clusters(waiting):
                waiting -= self._hadamard_some(cluster, cluster.support.lines & waiting)

    def _hadamard_some(self, cluster: Cluster, lines: frozenset[int]) -> frozenset[int]:
        """Make progress on a layer within one cluster, and return the lines that are done."""
        support = cluster.support
        if dense := lines.difference(support.keys):
            cluster = Cluster(support, cluster.amplitudes, cluster.queue, cluster.frame ^ dense)
            self.put(cluster)
            if len(support.lines) == 1:
                self.settle(cluster)
            return dense
        if cluster.queue or cluster.frame:  # shrink before growing
            self.settle(cluster)
            return frozenset()
        wider = promote(cluster, tuple(sorted(lines)), self.resources)
        # Nothing may compact the padding away before the Hadamards have filled it.
        return self._hadamard_some(wider, lines.difference(wider.support.keys))
