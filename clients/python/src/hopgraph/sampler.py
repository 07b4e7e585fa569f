"""One running `hopgraph sample`, and the batches that it writes."""

import logging
import os
import subprocess
import tempfile
import weakref
from collections.abc import Sequence
from contextlib import suppress
from typing import IO

from .batch import Batch
from .errors import CommandError, TruncatedError
from .stream import read

_LOG = logging.getLogger("hopgraph")
_MESSAGE_BYTES = 8192
_EXIT_SECONDS = 10


def _end(process: "subprocess.Popen[bytes]", *files: IO[bytes]) -> None:
    # Sampling leaves nothing to tidy. Behind a wrapper such as npx, it is the closed pipe that ends the command.
    process.kill()
    process.wait()
    for file in files:
        file.close()


class Sampler:
    """The child ends at `stop()`, when this is collected, or when Python exits."""

    def __init__(self, arguments: Sequence[str]) -> None:
        # Unlike a pipe, a file never fills, so the child cannot block on it while we wait for a batch.
        self._stderr = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        try:
            self._process = subprocess.Popen(
                arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=self._stderr
            )
        except OSError as error:
            self._stderr.close()
            raise CommandError(
                f"{arguments[0]!r} cannot be started: {error.strerror}. "
                "Install the hopgraph npm package and put its command on PATH, or pass command=[...]."
            ) from error
        assert self._process.stdout is not None
        self.stop = weakref.finalize(self, _end, self._process, self._process.stdout, self._stderr)
        self._batches = read(self._process.stdout)
        self._ahead: Batch | None = None
        self._has_started = False

    def take(self, epoch: int) -> Batch | None:
        """The next batch of `epoch`. None only once a later epoch has begun, or the command has succeeded."""
        if not self.stop.alive:
            raise CommandError("The loader was closed in the middle of this epoch.")
        batch = self._read() if self._ahead is None else self._ahead
        if batch is not None and batch.epoch != epoch:
            self._ahead = batch
            return None
        self._ahead = None
        return batch

    def is_at(self, epoch: int) -> bool:
        """Whether the first batch of `epoch` comes next."""
        return self.stop.alive and self._ahead is not None and self._ahead.epoch == epoch

    def _read(self) -> Batch | None:
        try:
            batch = next(self._batches, None)
        except TruncatedError as error:
            raise self._failure(self._status()) from error
        if batch is None and (status := self._status()) != 0:
            raise self._failure(status)
        if not self._has_started and (notes := self._message()):
            _LOG.info("%s", notes)
        self._has_started = True
        return batch

    def _status(self) -> int | None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS)
        return self._process.returncode

    def _message(self) -> str:
        self._stderr.seek(max(0, self._stderr.seek(0, os.SEEK_END) - _MESSAGE_BYTES))
        return self._stderr.read().decode(errors="replace").strip()

    def _failure(self, status: int | None) -> CommandError:
        if status is None:
            what = "ended its output but did not exit"
        elif status == 0:
            what = "exited with its stream cut short"
        else:
            what = f"was killed by signal {-status}" if status < 0 else f"exited with {status}"
        return CommandError(f"hopgraph sample {what}.\n{self._message()}".strip(), status)
