"""Reads the Arrow IPC stream of `hopgraph sample --format arrow`."""

import json
import os
from collections.abc import Generator, Iterator, Mapping
from typing import Protocol

import pyarrow as pa

from .batch import Batch
from .decode import Described, decode
from .errors import StreamError, TruncatedError

FORMAT_VERSION = "1"
_MESSAGE_START = b"\xff\xff\xff\xff"
_REMEDY = "Write it with `hopgraph sample --format arrow`."


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class _ExactReads:
    """Gives pyarrow all the bytes that it asks for, or raises.

    A whole stream closes with a marker, past which nothing is read. Left to itself, pyarrow also takes the end of the
    input between two batches as the end of the stream, and a pipe's short read as damage.
    """

    closed = False

    def __init__(self, source: Readable) -> None:
        self._source = source
        self._position = 0

    def read(self, size: int) -> bytes:
        parts: list[bytes] = []
        end = self._position + size
        while self._position < end:
            part = self._source.read(end - self._position)
            if not isinstance(part, bytes | bytearray):
                raise TypeError("Expected a blocking binary stream, such as sys.stdin.buffer or open(path, 'rb').")
            if not part:
                raise TruncatedError(f"The stream is cut short after {self._position} bytes. See why its writer ended.")
            parts.append(part)
            self._position += len(part)
        data = b"".join(parts)
        if end == size and not _MESSAGE_START.startswith(data[:4]):
            raise StreamError(f"The input starts with {data[:4]!r}, so it is not an Arrow stream. {_REMEDY}")
        return data


def _described(schema: pa.Schema) -> Mapping[str, Described]:
    metadata = schema.metadata or {}
    # The stream of a query without batches has no columns and no metadata.
    if not metadata and not schema.names:
        return {}
    if b"hopgraph.format" not in metadata:
        raise StreamError(f"This Arrow stream has no hopgraph.format in its metadata. {_REMEDY}")
    version = metadata[b"hopgraph.format"].decode(errors="replace")
    if version != FORMAT_VERSION:
        raise StreamError(
            f"The stream has hopgraph.format {version!r}, and this client reads {FORMAT_VERSION!r}. "
            "Install the same release of the command and the client."
        )
    if b"hopgraph.results" not in metadata:
        raise StreamError(f"This Arrow stream has no hopgraph.results in its metadata. {_REMEDY}")
    described: Mapping[str, Described] = json.loads(metadata[b"hopgraph.results"])
    return described


def _batches(source: Readable) -> Iterator[Batch]:
    try:
        reader = pa.ipc.open_stream(pa.PythonFile(_ExactReads(source), mode="r"))
        described = _described(reader.schema)
        for position, (record, place) in enumerate(reader.iter_batches_with_custom_metadata()):
            record.validate()
            results = {alias: decode(record.column(alias), described[alias]) for alias in record.schema.names}
            # A stream written from the SDK's batch.toArrow() does not number its batches.
            place = place or {}
            yield Batch(results, int(place.get(b"hopgraph.epoch", 0)), int(place.get(b"hopgraph.batch", position)))
    except (pa.ArrowInvalid, OSError) as error:
        raise StreamError(f"The stream cannot be read: {error}") from error


def read(source: str | os.PathLike[str] | Readable) -> Generator[Batch, None, None]:
    """The batches in a file, or in a binary stream such as a pipe, which is left open.

    A stream that stops early raises StreamError after its last whole batch.

    >>> for batch in hopgraph.read(sys.stdin.buffer):
    ...     print(batch.vertices("items").ids)
    """
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            yield from _batches(file)
    else:
        yield from _batches(source)
