"""Writes small tables with pyarrow, Polars, DuckDB and pandas, and the values that Hopgraph must read from them.

    pip install pyarrow polars duckdb pandas fastparquet lz4
    python scripts/format_fixtures.py

The expected values come from the literals here, never from the files. `packages/engine/test/ingest` compares the two.
"""

import datetime as dt
import json
import shutil
import struct
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import fastparquet
import lz4.block
import lz4.frame
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

OUT = Path(__file__).resolve().parent.parent / "packages/engine/test/ingest/fixtures"


@dataclass(frozen=True)
class Column:
    """Three distinct values. `kind` says which roles the test tries, and `expected` is what a cell must hold."""

    kind: str
    array: Any
    expected: Sequence[object]


def plain(kind: str, values: Sequence[object], arrow_type: Any) -> Column:
    return Column(kind, pa.array(values, arrow_type), values)


def integers(values: Sequence[int], arrow_type: Any) -> Column:
    return Column("integer", pa.array(values, arrow_type), [str(value) for value in values])


def numbers(kind: str, texts: Sequence[str], arrow_type: Any) -> Column:
    parse: Callable[[str], object] = Decimal if pa.types.is_decimal(arrow_type) else float
    return Column(kind, pa.array([parse(text) for text in texts], arrow_type), texts)


def timestamps(unit: str, zone: str | None) -> Column:
    per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[unit]
    microseconds = [1_717_156_800_123_456, -2_208_988_799_999_999, 1_500_000]
    counts = [value * per_second // 10**6 for value in microseconds]
    milliseconds = [count * 1000 / per_second for count in counts]
    return Column("time", pa.array(counts, pa.timestamp(unit, zone)), milliseconds)


def all_columns() -> dict[str, Column]:
    words = ["é", "Oslo", "a text of more than twelve bytes: 東京 🙂"]
    encoded = [word.encode() for word in words]
    ids = [uuid.UUID(int=n * 0x1234_5678_9ABC_DEF0_1122_3344_5566_7788) for n in (1, 2, 3)]
    days = [dt.date(2024, 5, 31), dt.date(1899, 12, 31), dt.date(1970, 1, 2)]
    midnights = [(day - dt.date(1970, 1, 1)).days * 86_400_000 for day in days]
    money = ["-1.25", "0.1", "1000"]
    vectors = [[0.5, -2.0], [1.0, 3.0], [1024.0, 0.25]]
    tags = [["New York", "é"], ["b"], ["b", "c", "d"]]
    columns = {
        "uint64_high": Column("text", pa.array([2**64 - 1, 2**63, 0], pa.uint64()), [str(2**64 - 1), str(2**63), "0"]),
        "float16": numbers("number", ["-65504", "0.5", "1.25"], pa.float16()),
        "float32": numbers("number", ["-1.25", "0.5", "1717156864"], pa.float32()),
        "float64": numbers("number", ["-1.25", "0.1", "1717156800.123"], pa.float64()),
        "float64_whole": numbers("integer", ["7", "-20", str(2**60)], pa.float64()),
        "decimal32": numbers("number", money, pa.decimal32(7, 2)),
        "decimal64": numbers("number", money, pa.decimal64(10, 2)),
        "decimal128": numbers("number", money, pa.decimal128(30, 10)),
        "decimal256": numbers("number", money, pa.decimal256(38, 2)),
        "decimal_fraction": numbers("number", ["-0.25", "0.1", "0"], pa.decimal128(2, 2)),
        "decimal_whole": numbers("integer", ["9007199254740993", "-100", "0"], pa.decimal128(38, 3)),
        "decimal_long": numbers("text", ["12345678901234567890.123456789", "-1.5", "2"], pa.decimal128(38, 9)),
        "boolean": plain("boolean", [True, False, True], pa.bool_()),
        "string": plain("text", words, pa.string()),
        "large_string": plain("text", words, pa.large_string()),
        "string_view": plain("text", words, pa.string_view()),
        "binary": Column("text", pa.array(encoded, pa.binary()), words),
        "large_binary": Column("text", pa.array(encoded, pa.large_binary()), words),
        "binary_view": Column("text", pa.array(encoded, pa.binary_view()), words),
        "fixed_binary": Column("text", pa.array(["é".encode(), b"ab", b"cd"], pa.binary(2)), ["é", "ab", "cd"]),
        "uuid": Column("text", pa.array([one.bytes for one in ids], pa.uuid()), [str(one) for one in ids]),
        "json": plain("text", ['{"a":1}', "[]", '"é"'], pa.json_()),
        "dictionary_int8": plain("text", words, pa.dictionary(pa.int8(), pa.string())),
        "dictionary_int64": plain("text", words, pa.dictionary(pa.int64(), pa.string())),
        "dictionary_decimal": Column(
            "number", numbers("number", money, pa.decimal128(10, 2)).array.dictionary_encode(), money
        ),
        "date32": Column("time", pa.array(days, pa.date32()), midnights),
        "date64": Column("time", pa.array(days, pa.date64()), midnights),
        "duration": integers([90, -1, 0], pa.duration("ms")),
        "list_float32": plain("vector", vectors, pa.list_(pa.float32())),
        "list_float16": plain("vector", vectors, pa.list_(pa.float16())),
        "large_list_float64": plain("vector", vectors, pa.large_list(pa.float64())),
        "list_decimal": Column(
            "vector", pa.array([[Decimal(x) for x in row] for row in vectors], pa.list_(pa.decimal64(10, 2))), vectors
        ),
        "fixed_list": plain("vector", vectors, pa.list_(pa.float32(), 2)),
        "list_int64": plain("indices", [[3, 8], [0], [1, 2, 5]], pa.list_(pa.int64())),
        "list_uint8": plain("indices", [[3, 8], [0], [1, 2, 5]], pa.large_list(pa.uint8())),
        "list_string": plain("words", tags, pa.list_(pa.string())),
        "list_binary": Column("words", pa.array(tags, pa.list_(pa.binary())), tags),
        "list_dictionary": plain("words", tags, pa.list_(pa.dictionary(pa.int32(), pa.string()))),
        "list_with_nulls": Column(
            "words", pa.array([["a", None], [None, "b"], ["c", None, "d"]]), [["a"], ["b"], ["c", "d"]]
        ),
    }
    for bits in (8, 16, 32, 64):
        columns[f"int{bits}"] = integers([-(2 ** (bits - 1)), 2 ** (bits - 1) - 1, 0], getattr(pa, f"int{bits}")())
        columns[f"uint{bits}"] = integers([min(2**bits, 2**63) - 1, 1, 0], getattr(pa, f"uint{bits}")())
    for unit in ("s", "ms", "us", "ns"):
        columns[f"timestamp_{unit}"] = timestamps(unit, None)
        columns[f"timestamp_{unit}_zoned"] = timestamps(unit, "Asia/Tehran")
    return columns


def with_null(array: Any) -> Any:
    """A null in the second row. The result is a slice, so that its buffers start at an offset."""
    return pa.concat_arrays([array[2:], array[:1], pa.nulls(1, array.type), array[1:]])[1:]


def numbered(arrays: dict[str, Any]) -> Any:
    return pa.table({"row": range(len(next(iter(arrays.values())))), **arrays})


def write_ipc(table: Any, sink: Any, is_stream: bool = False, **options: object) -> None:
    new = pa.ipc.new_stream if is_stream else pa.ipc.new_file
    with new(sink, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table)


def write_duckdb(table: Any, path: Path, options: str = "FORMAT parquet") -> None:
    with duckdb.connect() as connection:
        connection.register("source", table)
        connection.execute(f"COPY source TO '{path}' ({options})")


def read_back(path: Path) -> Any:
    if path.suffix == ".parquet":
        return pq.read_table(path)
    return (pa.ipc.open_stream if path.suffix == ".arrows" else pa.ipc.open_file)(path).read_all()


Writer = Callable[[Any, Path], object]

WRITERS: dict[str, Writer] = {
    "pyarrow.parquet": pq.write_table,
    "pyarrow.arrow": write_ipc,
    "pyarrow-lz4.arrows": lambda table, path: write_ipc(table, path, is_stream=True, compression="lz4"),
    "polars.parquet": lambda table, path: pl.DataFrame(table).write_parquet(path),
    "polars-lz4.arrow": lambda table, path: pl.DataFrame(table).write_ipc(path, compression="lz4"),
    "duckdb.parquet": write_duckdb,
    "pandas.parquet": lambda table, path: table.to_pandas().to_parquet(path),
    "pandas.feather": lambda table, path: table.to_pandas().to_feather(path),
}


def is_kept(write: Writer, array: Any, path: Path) -> bool:
    """Whether a writer takes a column and leaves its values as they are, as pyarrow reads them."""
    try:
        write(pa.table({"x": array}), path)
        return bool(read_back(path)["x"].to_pylist() == array.to_pylist())
    except (Exception, pl.exceptions.PanicException):  # noqa: BLE001 (each writer refuses in its own way)
        return False


def write_types() -> None:
    columns = all_columns()
    files: dict[str, list[str]] = {}
    complete = {name: column.array for name, column in columns.items()}
    gapped = {name: with_null(array) for name, array in complete.items()}
    jobs = [(name, write, gapped) for name, write in WRITERS.items()]
    jobs += [(f"complete-{name}", WRITERS[name], complete) for name in ("pyarrow.parquet", "pyarrow.arrow")]
    for file, write, arrays in jobs:
        path = OUT / "types" / file
        files[file] = [name for name, array in arrays.items() if is_kept(write, array, path)]
        write(numbered({name: arrays[name] for name in files[file]}), path)
        print(file, "lacks", ", ".join(name for name in arrays if name not in files[file]) or "nothing")
    expected = {name: {"kind": column.kind, "values": column.expected} for name, column in columns.items()}
    (OUT / "types/expected.json").write_text(json.dumps({"columns": expected, "files": files}) + "\n")


def hadoop_lz4(data: Any) -> bytes:
    """Hadoop's framing, with a frame for every 500 bytes so that a page has several."""
    content = bytes(data)
    pieces = [content[at : at + 500] for at in range(0, len(content), 500)]
    blocks = [lz4.block.compress(piece, store_size=False) for piece in pieces]
    return b"".join(struct.pack(">II", len(a), len(b)) + b for a, b in zip(pieces, blocks, strict=True))


def write_codecs() -> None:
    """One table in every codec and encoding. The test knows its formulas."""
    rows = range(200)
    table = pa.table(
        {
            "id": [3 * i for i in rows],
            "x": [None if i % 7 == 0 else i / 4 for i in rows],
            "city": [f"city é {i % 5}" for i in rows],
            "at": pa.array([(i - 100) * 86_400_001 for i in rows], pa.timestamp("ms", "UTC")),
        }
    )
    folder = OUT / "codecs"
    for codec in ("snappy", "gzip", "brotli", "zstd", "lz4"):
        pq.write_table(table, folder / f"pyarrow-{codec}.parquet", compression=codec, store_schema=False)
    encodings = {"id": "DELTA_BINARY_PACKED", "x": "BYTE_STREAM_SPLIT", "city": "DELTA_BYTE_ARRAY"}
    version2 = {"data_page_version": "2.0", "use_dictionary": False, "column_encoding": encodings}
    pq.write_table(table, folder / "pyarrow-v2.parquet", row_group_size=150, write_page_index=True, **version2)
    pq.write_table(table, folder / "int96.parquet", flavor="spark", store_schema=False)
    write_duckdb(table, folder / "duckdb-lz4.parquet", "FORMAT parquet, COMPRESSION lz4, PARQUET_VERSION v2")
    polars = pl.DataFrame(table)
    polars.write_parquet(folder / "polars-lz4.parquet", compression="lz4")
    polars.write_ipc(folder / "polars-zstd.arrow", compression="zstd")
    polars.write_ipc_stream(folder / "polars-lz4.arrows", compression="lz4")
    write_ipc(table, folder / "pyarrow-zstd.feather", compression="zstd")

    frame = table.to_pandas()
    frame.set_index(pd.RangeIndex(0, 600, 3, name="id")).drop(columns="id").to_parquet(folder / "range-index.parquet")
    frame.set_index(pd.RangeIndex(0, 600, 3, name="id")).drop(columns="id").to_feather(folder / "range-index.feather")
    frame = frame.astype({"city": "category"})
    frame.set_index(["city", "id"]).to_parquet(folder / "multi-index.parquet")
    fastparquet.write(str(folder / "fastparquet-lz4.parquet"), frame, compression="LZ4")
    fastparquet.compression.compressions["LZ4"] = hadoop_lz4
    hadoop = folder / "hadoop-lz4.parquet"
    fastparquet.write(str(hadoop), frame, compression="LZ4", row_group_offsets=150)
    assert pq.read_table(hadoop)["x"] == table["x"]

    # Each batch brings new cities: as additions to the dictionary, or as a new one.
    for name, has_deltas in (("dictionary-deltas.arrows", True), ("dictionary-replaced.arrows", False)):
        parts = [table[:2], table[2:4], table[4:]]
        for at, part in enumerate(parts):
            cities = table[: (2, 4, 200)[at]]["city"] if has_deltas else part["city"]
            parts[at] = part.set_column(2, "city", cities.combine_chunks().dictionary_encode()[-len(part) :])
        write_ipc(pa.concat_tables(parts), folder / name, True, emit_dictionary_deltas=has_deltas, compression="zstd")


def write_oddities() -> None:
    """Columns that are refused, or that Arrow and Parquet give differently."""
    folder = OUT / "oddities"
    periods = pa.Table.from_pandas(pd.DataFrame({"x": pd.period_range("2024-01", periods=2, freq="M")}))["x"]
    table = numbered(
        {
            "struct": pa.array([{"a": 1}, {"a": 2}]),
            "map": pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.int8())),
            "lists": pa.array([[[1]], [[2]]]),
            "bytes": pa.array([b"ok", b"\xff\xfe"]),
            "period": periods,
            "wide_decimal": pa.array([Decimal("-1.25"), Decimal(10**45)], pa.decimal256(50, 2)),
            "gap": pa.array([[1, 2], [1, None, 2]]),
            "float_gap": pa.array([[1.0, 2.0], [1.0, None]]),
            "clock": pa.array([dt.time(12, 30), dt.time(0, 0, 1)], pa.time32("ms")),
            "wait": pa.array([1, 2], pa.duration("s")),
            "nothing": pa.nulls(2),
            "flag": pa.array([1, 0], pa.int8()).cast(pa.bool8()),
            "tensor": pa.ExtensionArray.from_storage(
                pa.fixed_shape_tensor(pa.float32(), [2]), pa.array([[1, 2], [3, 4]], pa.list_(pa.float32(), 2))
            ),
            "a": [1, 2],
            "A": [3, 4],
        }
    )
    pq.write_table(table, folder / "table.parquet")
    mixed = pa.UnionArray.from_dense(
        pa.array([0, 1], pa.int8()), pa.array([0, 0], pa.int32()), [pa.array([7]), pa.array(["é"])]
    )
    intervals = pa.array([(1, 2, 3)] * 2, pa.month_day_nano_interval())
    write_ipc(table.append_column("interval", intervals).append_column("union", mixed), folder / "table.arrow")
    pq.write_table(pa.table({"row": [2], "wait": pa.array([3], pa.duration("ms"))}), folder / "milliseconds.parquet")
    pq.write_table(table.select(["row", "a"])[:0], folder / "empty.parquet")
    write_ipc(table.select(["row", "a"])[:0], folder / "empty.arrow")
    runs = pa.RunEndEncodedArray.from_arrays([2], ["a"])
    write_ipc(numbered({"x": runs}), folder / "run_end_encoded.arrow")
    write_ipc(numbered({"x": pa.array([[1]], pa.list_view(pa.int8()))}), folder / "list_view.arrow")
    wide = pl.DataFrame({"row": [0], "x": pl.Series([1], dtype=pl.Int128)})
    wide.write_ipc(folder / "int128.arrow")
    wide.write_parquet(folder / "int128.parquet")
    indexed = pa.Table.from_pandas(pd.DataFrame({"x": [7, 8, 9]}, index=pd.RangeIndex(3, name="id")))
    pq.write_table(indexed[1:], folder / "stale-index.parquet")
    write_ipc(indexed[1:], folder / "stale-index.arrow")


def write_partitions() -> None:
    cities = ["a/b é+%", None, "a/b é+%", None]
    table = pa.table({"id": [1, 2, 3, 4], "split": ["train", "train", "test", "test"], "city": cities})
    folder = OUT / "partitions"
    keys = ["split", "city"]
    pq.write_to_dataset(table, folder / "pyarrow", keys, basename_template="part-{i}.parquet", store_schema=False)
    pl.DataFrame(table).write_parquet(folder / "polars", partition_by=keys)
    write_duckdb(table, folder / "duckdb", "FORMAT csv, PARTITION_BY (split, city)")


def write_lz4_frames() -> None:
    """The reference library's frames, with each optional field. The content spans two blocks."""
    content = "".join(f"{i % 50 * 7919 % 1000}," for i in range(20_000)).encode()
    frames = {}
    for option in ("none", "store_size", "block_checksum", "content_checksum", "block_linked"):
        options = {"store_size": False, "block_linked": False} | ({} if option == "none" else {option: True})
        frames[option] = lz4.frame.compress(content, block_size=lz4.frame.BLOCKSIZE_MAX64KB, **options).hex()
    frames["stored"] = lz4.frame.compress(bytes(range(203)), block_checksum=True, content_checksum=True).hex()
    (OUT / "lz4-frames.json").write_text(json.dumps(frames) + "\n")


def main() -> None:
    shutil.rmtree(OUT, ignore_errors=True)
    for name in ("types", "codecs", "oddities", "partitions"):
        (OUT / name).mkdir(parents=True)
    write_types()
    write_codecs()
    write_oddities()
    write_partitions()
    write_lz4_frames()


if __name__ == "__main__":
    main()
