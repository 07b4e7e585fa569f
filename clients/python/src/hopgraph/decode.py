"""Turns an alias's column of a record batch, a one-row struct of lists, into its result."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa
from numpy.typing import NDArray

from .arrays import filled
from .attributes import attr_of
from .errors import StreamError
from .labels import labels_of, number_labels_of
from .results import Aggregates, Edges, Ids, Members, Messages, Result, SubGraph, Vertices

Described = Mapping[str, Any]
"""An entry of the stream's `hopgraph.results`."""

Columns = Mapping[str, pa.Array]


def _members(struct: pa.StructArray) -> Columns:
    """The members of a one-row struct, each list as its only value."""
    named = ((field.name, struct.field(position)) for position, field in enumerate(struct.type))
    return {name: member.values if pa.types.is_list(member.type) else member for name, member in named}


def _optional(columns: Columns, name: str) -> NDArray[Any] | None:
    return filled(columns[name]) if name in columns else None


def _ids(array: pa.Array) -> Ids:
    ids: Ids = array.to_numpy(zero_copy_only=False) if pa.types.is_string(array.type) else filled(array, -1)
    return ids


def _rows(columns: Columns, table: Described) -> dict[str, Any]:
    attrs = _members(columns["attrs"]) if "attrs" in columns else {}
    label = columns.get("label")
    targets = table.get("targets")
    return {
        "type": table.get("type", ""),
        "table_size": table.get("count", 0),
        "label": labels_of(label, table["classes"]) if label is not None and targets is None else None,
        "number_label": None if label is None or targets is None else number_labels_of(label, targets),
        "weight": _optional(columns, "weight"),
        "time": _optional(columns, "time"),
        "attrs": {name: attr_of(array, table["attrs"][name]) for name, array in attrs.items()},
    }


def _layout(columns: Columns) -> dict[str, Any]:
    return {
        "index": filled(columns["index"], -1),
        "shape": tuple(columns["shape"].to_pylist()),
        "offsets": _optional(columns, "offsets"),
    }


def _slots(columns: Columns, table: Described) -> dict[str, Any]:
    return {**_rows(columns, table), **_layout(columns)}


def _nodes(columns: Columns, table: Described, ends: int) -> Members:
    distances = _optional(columns, "distances")
    return Members(
        **_rows(columns, table),
        ids=_ids(columns["ids"]),
        index=filled(columns["index"]),
        per_hop=columns["perHop"].to_pylist(),
        graph_index=_optional(columns, "graphIndex"),
        distances=None if distances is None else distances.reshape(ends, -1),
    )


def _messages(columns: Columns, table: Described) -> Messages:
    return Messages(
        **_rows(columns, table),
        source=table["from"],
        target=table["to"],
        edge_index=filled(columns["edgeIndex"]).reshape(2, -1),
        index=_optional(columns, "index"),
        per_hop=columns["perHop"].to_pylist(),
        degrees=filled(columns["degrees"]),
    )


def _subgraph(columns: Columns, described: Described) -> SubGraph:
    seeds, seed_edges = described["seeds"], _optional(columns, "seedEdges")
    nodes, edges = _members(columns["nodes"]), _members(columns["edges"])
    ends = 1 if seed_edges is None else 2
    return SubGraph(
        nodes={name: _nodes(_members(part), described["nodes"][name], ends) for name, part in nodes.items()},
        edges={name: _messages(_members(part), described["edges"][name]) for name, part in edges.items()},
        induced=described["induced"],
        seed_type=seeds if isinstance(seeds, str) else tuple(seeds),
        seed_edges=None if seed_edges is None else seed_edges.reshape(2, -1),
    )


def _aggregates(columns: Columns, described: Described) -> Aggregates:
    return Aggregates(
        **_layout(columns),
        type=described["type"],
        ids=_ids(columns["ids"]),
        time=_optional(columns, "time"),
        columns=tuple(described["columns"]),
        values=filled(columns["values"]).reshape(-1, len(described["columns"])),
    )


def decode(struct: pa.StructArray, described: Described) -> Result:
    columns = _members(struct)
    match described["kind"]:
        case "vertices" | "metapath":
            types = tuple(described["types"]) if "types" in described else None
            return Vertices(**_slots(columns, described), ids=_ids(columns["ids"]), types=types)
        case "edges":
            return Edges(**_slots(columns, described), src=_ids(columns["src"]), dst=_ids(columns["dst"]))
        case "subgraph":
            return _subgraph(columns, described)
        case "aggregates":
            return _aggregates(columns, described)
        case unknown:
            raise StreamError(f"Results of kind {unknown!r} are new to this client. Upgrade it.")
