"""SubGraphs as PyTorch Geometric's `Data` and `HeteroData`, laid out as its NeighborLoader lays them out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .attributes import Multihot, Numbers, Strings, Tokens
from .batch import Batch
from .results import Members, Messages, Rows, SubGraph

try:
    import torch
    from torch_geometric.data import Data, HeteroData
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"hopgraph.pyg needs {error.name}. Install the client with its [pyg] extra.") from error

__all__ = ["PygLoader", "to_pyg"]

Features = Mapping[str, Sequence[str]]
"""For a vertex type or an edge type, the attributes that make up `x` or `edge_attr`, in order."""


def _tensor(array: NDArray[Any] | None) -> torch.Tensor | None:
    """A tensor with its own memory, since the array may be read-only. Integers become int64."""
    return (
        None if array is None else torch.from_numpy(array.astype(np.int64 if array.dtype.kind == "i" else array.dtype))
    )


def _features(rows: Rows, features: Features) -> torch.Tensor | None:
    numeric = [name for name, attr in rows.attrs.items() if isinstance(attr, Numbers | Multihot)]
    names = features.get(rows.type, numeric)
    if isinstance(names, str) or any(name not in rows.attrs for name in names):
        raise ValueError(f"The features of {rows.type!r} must be a list out of {list(rows.attrs)}, got {names!r}.")
    if not names:
        return None
    parts = [rows.attrs[name].dense() for name in names]
    is_own = len(parts) == 1 and parts[0].flags.owndata
    return torch.from_numpy(parts[0] if is_own else np.concatenate(parts, axis=1))


def _labels(rows: Rows) -> torch.Tensor | None:
    if rows.number_label is not None:
        values = rows.number_label.values
        return torch.tensor(values[:, 0] if values.shape[1] == 1 else values, dtype=torch.float32)
    if rows.label is None:
        return None
    return _tensor(rows.label.codes if rows.label.offsets is None else rows.label.dense())


def _codes(rows: Rows, prefix: str) -> dict[str, object]:
    return {
        f"{prefix}{name}_codes": _tensor(attr.padded() if isinstance(attr, Tokens) else attr.codes)
        for name, attr in rows.attrs.items()
        if isinstance(attr, Strings | Tokens)
    }


def _node_fields(members: Members, graph: SubGraph, features: Features) -> dict[str, object]:
    return {
        "x": _features(members, features),
        "y": _labels(members),
        "n_id": _tensor(members.index),
        "ids": members.ids.tolist() if members.ids.dtype == object else _tensor(members.ids),
        "num_nodes": len(members.index),
        "batch_size": members.per_hop[0] if members.type == graph.seed_type else None,
        # An induced subgraph has edges that belong to no hop, so trimming it by hops would be wrong.
        "num_sampled_nodes": None if graph.induced else list(members.per_hop),
        "batch": _tensor(members.graph_index),
        "distances": None if members.distances is None else _tensor(members.distances.T),
        "node_weight": _tensor(members.weight),
        "time": _tensor(members.time),
        **_codes(members, ""),
    }


def _edge_fields(messages: Messages, graph: SubGraph, features: Features) -> dict[str, object]:
    return {
        "edge_index": _tensor(messages.edge_index),
        "edge_attr": _features(messages, features),
        "edge_y": _labels(messages),
        "e_id": _tensor(messages.index),
        "num_sampled_edges": None if graph.induced else list(messages.per_hop),
        "edge_weight": _tensor(messages.weight),
        "edge_time": _tensor(messages.time),
        **_codes(messages, "edge_"),
    }


def _present(fields: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _hetero(graph: SubGraph, features: Features) -> HeteroData:
    data = HeteroData()
    for name, members in graph.nodes.items():
        data[name].update(_present(_node_fields(members, graph, features)))
    for name, messages in graph.edges.items():
        data[messages.source, name, messages.target].update(_present(_edge_fields(messages, graph, features)))
    if graph.seed_edges is not None:
        store = data[graph.seed_type]
        store.edge_label_index = _tensor(graph.seed_edges)
        if "edge_index" not in store:
            # Models made from data.metadata() look up an edge_index for every relation in it.
            store.edge_index = torch.empty((2, 0), dtype=torch.int64)
            if not graph.induced:
                store.num_sampled_edges = [0] * len(next(iter(graph.edges.values())).per_hop)
    return data


def to_pyg(graph: SubGraph, *, features: Features | None = None, hetero: bool = False) -> Data | HeteroData:
    """`Data`; or `HeteroData`, if `hetero` or there are several vertex types or relations.

    `x` and `edge_attr` are a type's numbers, vectors and multihots side by side, unless `features` names others.

    >>> data = to_pyg(batch.subgraph("around"), features={"user": ["age", "city"]})
    >>> model(data.x, data.edge_index)[: data.batch_size]
    """
    features = features or {}
    types = [rows.type for rows in (*graph.nodes.values(), *graph.edges.values())]
    if unknown := [name for name in features if name not in types]:
        raise ValueError(f"The features name {unknown[0]!r}, but the SubGraph's types are {sorted(set(types))}.")
    if hetero or len(graph.nodes) > 1 or len(graph.edges) > 1:
        return _hetero(graph, features)
    [members], [messages] = graph.nodes.values(), graph.edges.values()
    fields = _node_fields(members, graph, features) | _edge_fields(messages, graph, features)
    return Data(**_present(fields), edge_label_index=_tensor(graph.seed_edges))


@dataclass(frozen=True)
class PygLoader:
    """Stands where a NeighborLoader would: each `for` is a loop over `batches`, with `to_pyg` of the SubGraph in each.

    >>> for data in PygLoader(Loader("cora.json", 'g.V("paper").subgraph("cites", [10, 5]).alias("s")')):
    ...     model(data.x, data.edge_index)
    """

    batches: Iterable[Batch]
    alias: str | None = None
    _: KW_ONLY
    features: Features | None = None
    hetero: bool = False

    def __iter__(self) -> Iterator[Data | HeteroData]:
        for batch in self.batches:
            yield to_pyg(batch.subgraph(self.alias), features=self.features, hetero=self.hetero)
