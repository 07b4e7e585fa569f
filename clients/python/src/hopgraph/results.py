"""What an alias holds. Arrays are flat, in row order, and may be read-only views of the stream's bytes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Float32s, Int32s
from .attributes import Attr
from .labels import Labels, NumberLabels

Ids = NDArray[Any]
"""int64 with -1 where masked, or `str` objects with None where masked."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows:
    """Rows of the vertex or edge table `type`, which has `table_size` in all."""

    type: str
    table_size: int
    label: Labels | None
    number_label: NumberLabels | None = None
    """In place of `label`, if the type's label is numbers."""
    weight: Float32s | None
    time: NDArray[np.float64] | None
    attrs: Mapping[str, Attr]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Slots(Rows):
    index: Int32s
    """The store's own numbers, below `table_size`; -1 where masked."""
    shape: tuple[int, ...]
    offsets: Int32s | None
    """After a ragged hop: rows + 1 positions."""

    @property
    def mask(self) -> NDArray[np.bool_]:
        """True for each filled slot."""
        return self.index >= 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Vertices(_Slots):
    """Seeds, neighbours, negatives or walks."""

    ids: Ids
    types: tuple[str, ...] | None
    """For a walk through several vertex types: those that its columns take in turn. `type` is then empty."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Edges(_Slots):
    """Edges, pointing the way of travel."""

    src: Ids
    dst: Ids


@dataclass(frozen=True, eq=False, kw_only=True)
class Members(Rows):
    """The vertices of one type in a SubGraph: seeds first, then those that each hop added."""

    ids: Ids
    index: Int32s
    per_hop: list[int]
    graph_index: Int32s | None
    """When disjoint: the subgraph that each vertex is in."""
    distances: Int32s | None
    """If asked for: `[ends, vertices]`, with -1 where there is no path."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Messages(Rows):
    """The edges of one relation in a SubGraph, from vertices of type `source` to those of type `target`."""

    source: str
    target: str
    edge_index: Int32s
    """`[2, edges]`: the position of the neighbour, then that of the vertex that sampled it."""
    index: Int32s | None
    """The store's own numbers, when the edge type has anything to fetch."""
    per_hop: list[int]
    degrees: Int32s
    """For each vertex of type `target`, how many such edges it has in the whole graph."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SubGraph:
    """A neighbourhood, by vertex type and by relation."""

    nodes: Mapping[str, Members]
    edges: Mapping[str, Messages]
    induced: bool
    seed_type: str | tuple[str, str, str]
    """A vertex type or, when sampled from edges, (source type, relation, destination type)."""
    seed_edges: Int32s | None
    """When sampled from edges: `[2, count]`, the positions of their ends."""

    @property
    def seeds(self) -> int:
        """How many vertices are seeds."""
        return sum(members.per_hop[0] for members in self.nodes.values())


@dataclass(frozen=True, eq=False, kw_only=True)
class Aggregates:
    """Window aggregates: a row for each slot of the step before, which holds vertices of `type`."""

    type: str
    ids: Ids
    index: Int32s
    shape: tuple[int, ...]
    offsets: Int32s | None
    time: NDArray[np.float64] | None
    """Under `temporal`: the time of each row's seed."""
    columns: tuple[str, ...]
    values: NDArray[np.float64]
    """`[rows, columns]`, with NaN where there is no value, and throughout a masked slot's row."""


Result = Vertices | Edges | SubGraph | Aggregates
