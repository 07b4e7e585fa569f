"""Reads a stored graph with pyarrow and the standard library, going only by docs/format.md."""

import json
import re
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest

MAKER = Path(__file__).parents[3] / "packages" / "engine" / "test" / "folder" / "make-fixture.mjs"
BIG = 2**62


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("stored")
    subprocess.run(["node", str(MAKER), str(path)], check=True)
    return path


@pytest.fixture(scope="module")
def manifest(folder):
    return json.loads((folder / "hopgraph-folder.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def tables(folder, manifest):
    return {tuple(entry["name"]): pa.ipc.open_file(folder / entry["file"]).read_all() for entry in manifest["tables"]}


def unpack(packed):
    (length,) = struct.unpack_from("<i", packed)
    value, holes = json.loads(packed[4 : 4 + length])
    end = 4 + length
    for path, kind, count in holes:
        start = -(-end // 8) * 8
        array = np.frombuffer(packed, kind, count, start)
        end = start + array.nbytes
        holder = value
        for key in path[:-1]:
            holder = holder[key]
        holder[path[-1]] = array.tolist()
    return value


def test_the_manifest_has_the_size_and_checksum_of_everything(folder, manifest, tables):
    text = (folder / "hopgraph-folder.json").read_text(encoding="utf-8")
    compact = re.sub(r'("(?:\\.|[^"\\])*")|\s', r"\1", text)
    assert zlib.crc32((compact.rpartition(',"checksum":')[0] + "}").encode()) == manifest["checksum"]
    for entry in manifest["tables"]:
        content = (folder / entry["file"]).read_bytes()
        assert (len(content), zlib.crc32(content)) == (entry["bytes"], entry["checksum"])
        table = tables[tuple(entry["name"])]
        table.validate(full=True)
        assert table.num_rows == entry["rows"]


def test_vertices_are_natural_tables(tables):
    assert tables["nodes", "user"].to_pydict() == {
        "id": [-1, BIG, 7],
        "label": ["gold", "basic", None],
        "split": ["train", "test", "train"],
        "attrs.age": [31.5, None, 20],
        "attrs.visits": [3, BIG + 1, None],
        "attrs.city": ["Oslo", "Köln", None],
        "attrs.tags": [["a", "b"], ["b"], []],
        "cut": [0, 0, 1],
    }
    assert tables["nodes", "item"].to_pydict() == {
        "id": ["A", "B", "Ç"],
        "label": [[0, 2], [], [1]],
        "weight": [5, 1, 2],
        "attrs.x": [[1, 2], None, [5, 6]],
        "attrs.words": [[0, 3], [], [2]],
        "weights.attrs.words": [[0.5, 2], [], [1]],
        "cut": [0, 0, 1],
    }
    assert tables["nodes", "item"]["attrs.x"].type == pa.list_(pa.float32(), 2)


def test_edges_and_adjacency_name_vertices_by_row(tables):
    buy = tables["edges", "buy"]
    assert tables["nodes", "user"]["id"].take(buy["src"]).to_pylist() == [7, -1, -1, BIG]
    assert tables["nodes", "item"]["id"].take(buy["dst"]).to_pylist() == ["A", "A", "B", "B"]
    assert buy["time"].to_pylist() == [5, 10, 20, 30.5]
    assert tables["adjacency", "buy", "in"].to_pydict() == {
        "targets": [[2, 0], [0, 1], []],
        "edges": [[0, 1], [2, 3], []],
    }


def test_the_log_has_the_updates_after_the_tables(folder, manifest):
    log = (folder / manifest["log"]["file"]).read_bytes()
    at, running, changes = 0, manifest["log"]["checksum"], {}
    while at < len(log):
        magic, length, version, total, own = struct.unpack_from("<4sIQII", log, at)
        packed = log[at + 24 : at + 24 + length]
        running = zlib.crc32(packed, running)
        assert (magic, total, own) == (b"HGLF", running, zlib.crc32(log[at : at + 20], manifest["log"]["salt"]))
        changes[version] = unpack(packed) if packed else None
        at += 24 + length
    assert list(changes) == [manifest["version"], 2, 3, 4, 5]
    (part,) = changes[3]["parts"]
    assert (part["action"], part["type"]) == ("setEdges", "buy")
    assert {name: column["values"] for name, column in part["columns"].items()} == {
        "src": [-1],
        "dst": list(b"A"),
        "weight": [9],
    }
