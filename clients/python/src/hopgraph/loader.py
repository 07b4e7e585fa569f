"""Runs the command, and hands out its batches an epoch at a time."""

import os
import shutil
import weakref
from collections.abc import Generator, Sequence
from typing import Self

from .batch import Batch
from .sampler import Sampler

StrPath = str | os.PathLike[str]

# The command waits at the full pipe, so epochs that nobody reads are never made.
_ALL_EPOCHS = 2**53 - 1


class Loader:
    """The batches of a GSL query. Each `for` over it is the next epoch, and `seed` fixes them all.

    One child process serves every epoch, so the graph is loaded once. Leaving a loop early ends the child, and the
    next loop starts another. `batches` ends each epoch after that many; `epoch` is the one that comes next, and can be
    set; `command` is a program, or a program and its first arguments. The other options are those of `hopgraph sample`.

    >>> with Loader("cora.json", 'g.V("paper").batch(64).shuffle().alias("p")', seed=1) as loader:
    ...     for epoch in range(10):
    ...         for batch in loader:
    ...             print(batch.vertices("p").ids)
    """

    def __init__(
        self,
        graph: StrPath,
        query: str,
        *,
        seed: int = 0,
        workers: int | None = None,
        batches: int | None = None,
        rank: int | None = None,
        world_size: int | None = None,
        memory: int | str | None = None,
        epoch: int = 0,
        command: StrPath | Sequence[StrPath] = "hopgraph",
    ) -> None:
        words = [command] if isinstance(command, str | os.PathLike) else command
        program, *first = (os.fspath(word) for word in words)
        options = {
            "seed": seed,
            "workers": workers,
            "batches": batches,
            "rank": rank,
            "world-size": world_size,
            "memory": memory,
        }
        flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
        self.epoch = epoch
        self._command = [shutil.which(program) or program, *first, "sample", "--format=arrow", *flags]
        self._operands = [os.fspath(graph), query]
        self._samplers: weakref.WeakSet[Sampler] = weakref.WeakSet()
        self._waiting: Sampler | None = None

    def __iter__(self) -> Generator[Batch, None, None]:
        self.epoch += 1
        return self._run(self.epoch - 1)

    def close(self) -> None:
        """Ends the child, which frees the graph's memory. A later loop starts another."""
        for sampler in list(self._samplers):
            sampler.stop()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self, epoch: int) -> Generator[Batch, None, None]:
        sampler = self._sampler_at(epoch)
        try:
            while (batch := sampler.take(epoch)) is not None:
                yield batch
        except BaseException:
            sampler.stop()
            raise
        if sampler.is_at(epoch + 1):
            self._waiting = sampler
        else:
            sampler.stop()

    def _sampler_at(self, epoch: int) -> Sampler:
        """A sampler that belongs to the caller alone, so that loops which overlap never share a pipe."""
        waiting, self._waiting = self._waiting, None
        if waiting is not None:
            if waiting.is_at(epoch):
                return waiting
            waiting.stop()
        sampler = Sampler([*self._command, f"--epoch={epoch}", f"--epochs={_ALL_EPOCHS}", "--", *self._operands])
        self._samplers.add(sampler)
        return sampler
