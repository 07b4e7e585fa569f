"""One batch of a stream."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from .results import Aggregates, Edges, Result, SubGraph, Vertices

R = TypeVar("R", Vertices, Edges, SubGraph, Aggregates)


class Batch(Mapping[str, Result]):
    """A result for each alias of the query. It owns its memory, so it can be kept.

    `epoch` and, within it, `number` count from 0. `vertices`, `edges`, `subgraph` and `aggregates` are
    `batch[alias]` with a type.

    >>> items = batch.vertices("items")
    >>> items.ids.reshape(items.shape)
    """

    def __init__(self, results: Mapping[str, Result], epoch: int, number: int) -> None:
        self._results = results
        self.epoch = epoch
        self.number = number

    def __getitem__(self, alias: str) -> Result:
        if alias not in self._results:
            raise KeyError(f"Unknown alias {alias!r}. The batch has {list(self)}.")
        return self._results[alias]

    def __iter__(self) -> Iterator[str]:
        return iter(self._results)

    def __len__(self) -> int:
        return len(self._results)

    def __repr__(self) -> str:
        return f"Batch(epoch={self.epoch}, number={self.number}, aliases={list(self)})"

    def vertices(self, alias: str | None = None) -> Vertices:
        """The vertices at `alias`, which may be left out if only one alias holds vertices."""
        return self._typed(alias, Vertices)

    def edges(self, alias: str | None = None) -> Edges:
        """The edges at `alias`, which may be left out if only one alias holds edges."""
        return self._typed(alias, Edges)

    def subgraph(self, alias: str | None = None) -> SubGraph:
        """The SubGraph at `alias`, which may be left out if there is only one."""
        return self._typed(alias, SubGraph)

    def aggregates(self, alias: str | None = None) -> Aggregates:
        """The window aggregates at `alias`, which may be left out if only one alias holds any."""
        return self._typed(alias, Aggregates)

    def _typed(self, alias: str | None, kind: type[R]) -> R:
        asked = self.values() if alias is None else [self[alias]]
        found = [result for result in asked if isinstance(result, kind)]
        if len(found) == 1:
            return found[0]
        held = ", ".join(f"{name!r} holds {type(result).__name__}" for name, result in self.items())
        raise ValueError(f"Name one alias that holds {kind.__name__}: {held}.")
