"""Reads the batches of `hopgraph sample --format arrow` as NumPy arrays. `hopgraph.pyg` makes PyG graphs of them."""

from .attributes import Attr, Multihot, Numbers, Strings, Tokens
from .batch import Batch
from .errors import CommandError, HopgraphError, StreamError
from .labels import Labels, NumberLabels
from .loader import Loader
from .results import Aggregates, Edges, Members, Messages, Result, Rows, SubGraph, Vertices
from .stream import read

__all__ = [
    "Aggregates",
    "Attr",
    "Batch",
    "CommandError",
    "Edges",
    "HopgraphError",
    "Labels",
    "Loader",
    "Members",
    "Messages",
    "Multihot",
    "NumberLabels",
    "Numbers",
    "Result",
    "Rows",
    "StreamError",
    "Strings",
    "SubGraph",
    "Tokens",
    "Vertices",
    "read",
]
