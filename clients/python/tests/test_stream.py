import io
import os
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pytest

import hopgraph
from hopgraph import StreamError, read

QUERY = 'g.V("user").batch(5).select("city").alias("u")'


@pytest.fixture(scope="module")
def stream(shop):
    return shop.output(QUERY, "arrow")


class Trickle(io.BytesIO):
    def read(self, size):
        return super().read(min(size, 3))


def ids(source):
    return [value for batch in read(source) for value in batch["u"].ids]


def test_reads_a_file_a_pipe_and_a_stream_of_short_reads(shop, stream, tmp_path):
    expected = [row["id"] for row in shop.tables["user"]]
    file = tmp_path / "batches.arrows"
    file.write_bytes(stream)
    trickle = Trickle(stream)
    assert ids(file) == ids(str(file)) == ids(trickle) == expected
    assert not trickle.closed
    with subprocess.Popen(shop.arguments(QUERY, "arrow"), stdout=subprocess.PIPE, bufsize=0) as child:
        assert ids(child.stdout) == expected


def test_batches_know_their_place(shop):
    stream = shop.output(QUERY, "arrow", "--epoch=3", "--from-batch=2", "--epochs=2")
    assert [(batch.epoch, batch.number) for batch in read(io.BytesIO(stream))] == [(3, 2), (4, 0), (4, 1), (4, 2)]


def test_a_stream_without_batches_is_empty(shop):
    assert ids(io.BytesIO(shop.output(QUERY, "arrow", "--batches=0"))) == []


def test_a_cut_at_any_byte_is_an_error(stream):
    for length in range(len(stream)):
        with pytest.raises(StreamError, match="cut short"):
            ids(io.BytesIO(stream[:length]))


@pytest.mark.parametrize(
    ("metadata", "message"), [({"hopgraph.format": "2"}, "format '2'.*reads '1'"), (None, "no hopgraph.format")]
)
def test_other_formats_are_refused(stream, metadata, message):
    table = pa.ipc.open_stream(stream).read_all().replace_schema_metadata(metadata)
    sink = io.BytesIO()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    with pytest.raises(StreamError, match=message):
        ids(io.BytesIO(sink.getvalue()))


def test_what_is_not_arrow_is_refused(stream):
    with pytest.raises(StreamError, match="--format arrow"):
        ids(io.BytesIO(b'{"u": {"ids": []}}\n'))
    with pytest.raises(StreamError, match="cannot be read"):
        ids(io.BytesIO(stream[:8] + b"\x7f" * len(stream)))
    with pytest.raises(TypeError, match="binary"):
        ids(io.StringIO("text"))


def test_importing_the_package_does_not_import_torch():
    code = "import sys, hopgraph; assert 'torch' not in sys.modules"
    environment = os.environ | {"PYTHONPATH": str(Path(hopgraph.__file__).parents[1])}
    subprocess.run([sys.executable, "-c", code], env=environment, check=True)
