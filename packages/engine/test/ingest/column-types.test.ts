import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { tableFromIPC } from "apache-arrow";
import { describe, expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { draftManifest, graph } from "../../src/index.ts";
import { fixture, read, verticesOf } from "./written.ts";

const { columns, files } = JSON.parse(readFileSync(fixture("types/expected.json"), "utf8"));

const ATTR_TYPES = {
  integer: ["int", "float", "string"],
  number: ["float", "string"],
  boolean: ["int", "string"],
  text: ["string"],
  time: [],
  vector: ["vector"],
  indices: ["multihot", "tokens"],
  words: ["tokens"],
};
const SIZES = { vector: 2, multihot: 9 };

/** A value as a batch's JSON has it. Floats are compared in 32 bits. */
const AS_READ = {
  int: (value) => (value === null ? null : String(typeof value === "boolean" ? Number(value) : value)),
  float: (value) => (value === null ? null : Math.fround(Number(value))),
  string: (value) => (value === null ? null : String(value).replace(/^(-?\d+)(?:\.0+|(\.\d*[1-9])0*)$/, "$1$2")),
  vector: (value) => value ?? [null, null],
  multihot: (value) => value ?? [],
  tokens: (value) => (value ?? []).map(String),
};

const uses = (names) => names.flatMap((column) => ATTR_TYPES[columns[column].kind].map((type) => ({ column, type })));
const attrsOf = (names) =>
  Object.fromEntries(
    uses(names).map(({ column, type }) => [`${column} as ${type}`, { column, type, size: SIZES[type] }]),
  );

/** `pick` turns the three values of a column into those of the rows that were read. */
function expectAttrs(attrs, names, pick) {
  for (const { column, type } of uses(names)) {
    const key = `${column} as ${type}`;
    const expected = pick(columns[column].values).map(AS_READ[type]);
    if (type === "vector") expect(attrs[key], key).toEqual(expected.flat());
    else expect(attrs[key].map(AS_READ[type]), key).toEqual(expected);
  }
}

const withNull = ([first, ...rest]) => [first, null, ...rest];
const inMemory = (name) => tableFromIPC(readFileSync(fixture("types", name)));

describe.each(Object.keys(files).filter((name) => !name.startsWith("complete")))("%s", (name) => {
  const source = fixture("types", name);
  const attrs = attrsOf(files[name]);

  test("gives every attribute as it was written, in a load and in an update", async () => {
    await using g = await graph().node("v", { source, attrs }).load();
    expectAttrs((await verticesOf(g)).attrs, files[name], withNull);
    const blank = Object.fromEntries(files[name].map((column) => [column, null]));
    await using updated = await graph()
      .node("v", { source: [{ row: 9, ...blank }], attrs })
      .load();
    await updated.update({ nodes: { v: source } });
    expectAttrs((await verticesOf(updated)).attrs, files[name], (values) => [null, ...withNull(values)]);
  });

  test("gives its times, whatever their unit and zone", async () => {
    // A time cannot be missing, so these are read as text: dates from Parquet, and epoch milliseconds from Arrow.
    const names = files[name].filter((column) => columns[column].kind === "time");
    const texts = await read(source, { attrs: Object.fromEntries(names.map((column) => [column, "string"])) });
    for (const column of names) {
      const [first, gap, ...rest] = texts.attrs[column];
      const { time } = await read(
        [first, ...rest].map((at, id) => ({ id, at })),
        { time: "at" },
      );
      expect([gap, ...time], column).toEqual([null, ...columns[column].values]);
    }
  });
});

test("a Parquet number as a string keeps the spelling that graphs and models of format 1 hold", async () => {
  const attrs = { float64_whole: "string", decimal64: "string" };
  const found = await read(fixture("types/complete-pyarrow.parquet"), { attrs });
  expect([found.attrs.float64_whole[0], found.attrs.decimal64]).toEqual(["7.0", ["-1.25", "0.10", "1000.00"]]);
});

test("a sliced Arrow table gives the rows of its slice", async () => {
  const names = files["pyarrow.arrow"];
  const table = inMemory("pyarrow.arrow");
  const { attrs } = await read(table.slice(1, 3).concat(table.slice(3)), { attrs: attrsOf(names) });
  expectAttrs(attrs, names, (values) => withNull(values).slice(1));
});

describe.each([
  ["Parquet", () => fixture("types/complete-pyarrow.parquet")],
  ["an Arrow file", () => fixture("types/complete-pyarrow.arrow")],
  ["an Arrow table", () => inMemory("complete-pyarrow.arrow")],
])("%s", (_, source) => {
  const ofKinds = (...kinds) => Object.keys(columns).filter((name) => kinds.includes(columns[name].kind));

  /** One load, with a vertex type for each column. */
  async function eachColumn(names, optionsOf) {
    let builder = graph();
    for (const name of names) builder = builder.node(name, { source: source(), ...optionsOf(name) });
    await using g = await builder.load();
    const found = {};
    for (const name of names) found[name] = (await sample(g, `V("${name}").batch(9).alias("v")`))[0].v;
    return Object.entries(found).map(([name, vertices]) => ({
      name,
      vertices,
      splits: g.schema.nodes[name].splits,
      values: columns[name].values,
    }));
  }

  test("gives ids, splits and labels", async () => {
    // Each type whose ids are only found to be text would start the load again.
    const idTypeOf = (id) => (columns[id].kind === "integer" ? "int" : "text");
    const all = await eachColumn(ofKinds("integer", "number", "text"), (id) => ({
      id,
      idType: idTypeOf(id),
      split: id,
      label: id,
    }));
    for (const { name, vertices, values } of all)
      for (const found of [vertices.ids, vertices.label]) expect(found.map(String), name).toEqual(values);
    for (const { name, splits, values } of all) expect(Object.keys(splits).sort(), name).toEqual(values.toSorted());
  });

  test("gives weights and times", async () => {
    const all = await eachColumn(ofKinds("integer", "number", "time"), (time) => ({
      time,
      weight: columns[time].kind === "time" ? undefined : time,
    }));
    for (const { name, vertices, values } of all) {
      expect(vertices.time, name).toEqual(values.map(Number));
      if (columns[name].kind !== "time")
        expect(vertices.weight.map(Math.fround), name).toEqual(values.map(AS_READ.float));
    }
  });

  test("gives lists of labels", async () => {
    for (const { name, vertices, values } of await eachColumn(ofKinds("indices", "words"), (label) => ({ label })))
      expect(vertices.label, name).toEqual(values);
  });

  test.each([
    ["int64", "decimal_whole"],
    ["float64_whole", "uint64"],
    ["uuid", "binary"],
  ])("joins %s to %s", async (src, dst) => {
    const ids = (name) => ({ source: columns[name].values.map((id) => ({ id })) });
    await using g = await graph()
      .node("a", ids(src))
      .node("b", ids(dst))
      .edge("e", { source: source(), from: "a", to: "b", src, dst })
      .load();
    const [{ a, b }] = await sample(g, 'V("a").batch(9).alias("a").outV("e").sample(1).by("random").alias("b")');
    expect([a.ids.map(String), b.ids.flat().map(String)]).toEqual([columns[src].values, columns[dst].values]);
  });
});

test("init drafts the same columns from Parquet and from Arrow", async () => {
  const draft = async (name) => {
    const { manifest } = await draftManifest([], { nodes: fixture("types", name), label: false });
    const { source: _source, ...options } = Object.values(manifest.nodes)[0];
    return options;
  };
  const drafted = await draft("complete-pyarrow.arrow");
  expect(drafted).toEqual(await draft("complete-pyarrow.parquet"));
  expect(drafted.attrs).toMatchObject({ decimal64: "float", list_float32: { type: "vector", size: 2 } });
  expect(Object.keys(drafted.attrs).filter((name) => columns[name]?.kind === "time")).toEqual([]);
});

test("Arrow's timestamps are dates, and join other dates but not numbers", async () => {
  const source = fixture("types/complete-pyarrow.arrow");
  const { time } = await read([source, file("row,date32\n9,1970-01-03\n")], { time: "date32" });
  expect(time).toEqual([...columns.date32.values, 2 * 86_400_000]);
  expect((await read(source, { time: "date32", format: { timeUnit: "s" } })).time).toEqual(columns.date32.values);
  await using g = await graph()
    .node("v", { source: [{ row: 9, date32: 5 }], time: "date32" })
    .load();
  await expect(g.update({ nodes: { v: source } })).rejects.toThrow(/column "date32".*numbers/);
});

test("times in Parquet are the same in every locale and zone", () => {
  const source = fixture("types/complete-pyarrow.parquet");
  const script = `
    import { graph } from "hopgraph";
    const [, source, time] = process.argv;
    const g = await graph().node("v", { source, time, attrs: { [time]: "string" } }).load();
    for await (const batch of g.dataset(g.parse('V("v").batch(9).alias("v")'), { workers: 0 }))
      console.log(JSON.stringify(batch));
    await g.close();`;
  const output = execFileSync(process.execPath, ["--input-type=module", "-e", script, source, "timestamp_us_zoned"], {
    cwd: fileURLToPath(new URL("../../../..", import.meta.url)),
    env: { ...process.env, LC_ALL: "fa_IR.UTF-8", TZ: "Asia/Tehran" },
  });
  const { time, attrs } = JSON.parse(String(output)).v;
  expect(time).toEqual(columns.timestamp_us_zoned.values);
  expect(attrs.timestamp_us_zoned[0]).toBe("2024-05-31 12:00:00.123456+00");
});

test("a marker of missing values may be spelled with a float's zeros, or without", async () => {
  const source = fixture("types/complete-pyarrow.parquet");
  const { attrs } = await read(source, { attrs: { float64_whole: "int" }, format: { missing: ["7.0", "-20"] } });
  expect(attrs.float64_whole).toEqual([null, null, String(2n ** 60n)]);
});

test("a decimal comma applies to text, and not to typed numbers", async () => {
  for (const name of ["complete-pyarrow.parquet", "complete-pyarrow.arrow"]) {
    const { attrs } = await read(fixture("types", name), { attrs: { decimal64: "float" }, format: { decimal: "," } });
    expect(attrs.decimal64).toEqual([-1.25, 0.1, 1000]);
  }
});

describe.each(["parquet", "arrow"])("odd columns in %s", (format) => {
  const odd = (name) => fixture("oddities", `${name}.${format}`);
  const column = async (name, type) => (await read(odd("table"), { attrs: { [name]: type } })).attrs[name];
  const pair = { type: "vector", size: 2 };

  test.each([
    ["struct", "string", /column "struct" is nested \(struct/i],
    ["map", "tokens", /column "map" is nested \(map/i],
    ["lists", "tokens", /column "lists" is nested/],
    ["bytes", "string", /row 2, column "bytes": this binary value is not UTF-8/],
    ["period", "int", /column "period" has the type pandas.period/],
    ["gap", pair, /row 2, column "gap": the vector has 3 numbers/],
    ["float_gap", pair, /row 2, column "float_gap": .* is missing/],
  ])("%s is refused", async (name, type, message) => {
    await expect(column(name, type)).rejects.toThrow(message);
  });

  test("nulls, flags, tensors and names that differ in case are read", async () => {
    const { attrs } = await read(odd("table"), {
      attrs: { nothing: "float", flag: "int", tensor: pair, a: "int", A: "int" },
    });
    expect(attrs).toEqual({ nothing: [null, null], flag: [1, 0], tensor: [1, 2, 3, 4], a: [1, 2], A: [3, 4] });
  });

  test("a duration is a count of its unit, which all parts must share", async () => {
    const options = { attrs: { wait: "int" } };
    expect(await read(odd("table"), options)).toMatchObject({
      attrs: { wait: [1, 2] },
      notes: ['v: column "wait" was read as a number of seconds.'],
    });
    await expect(read([odd("table"), fixture("oddities/milliseconds.parquet")], options)).rejects.toThrow(
      /column "wait" counts milliseconds here, and seconds in/,
    );
  });

  test("an empty part adds no rows", async () => {
    expect((await read([odd("empty"), odd("table")], { attrs: { a: "int" } })).ids).toEqual(range(2));
  });

  test("Polars's 128-bit integers are refused", async () => {
    await expect(read(odd("int128"), { attrs: { x: "string" } })).rejects.toThrow(/column "x" has the type Int128/);
  });

  test("a range index that no longer fits its table is not a column", async () => {
    await expect(read(odd("stale-index"), { id: "id" })).rejects.toThrow(/no column "id"/);
  });

  test("init leaves out what cannot be read, and says so", async () => {
    const { notes } = await draftManifest([], { nodes: odd("table"), folder: folder() });
    for (const name of ["struct", "map", "lists", "bytes", "period"])
      expect(notes.join()).toContain(`left out "${name}"`);
  });
});

test("wide decimals, times of day, unions and intervals depend on the format", async () => {
  const parquet = fixture("oddities/table.parquet");
  const arrow = fixture("oddities/table.arrow");
  expect((await read(arrow, { attrs: { wide_decimal: "string", clock: "int", union: "string" } })).attrs).toEqual({
    wide_decimal: ["-1.25", String(10n ** 45n)],
    clock: [45_000_000, 1000],
    union: ["7", "é"],
  });
  expect((await read(parquet, { attrs: { clock: "string" } })).attrs.clock).toEqual(["12:30:00", "00:00:01"]);
  await expect(read(parquet, { attrs: { wide_decimal: "float" } })).rejects.toThrow(/has the type DECIMAL\(50,2\)/);
  await expect(read(arrow, { attrs: { interval: "tokens" } })).rejects.toThrow(/has the type Interval/);
});

test.each(["run_end_encoded", "list_view"])("an Arrow file with a %s column is refused by that name", async (type) => {
  await expect(read(fixture("oddities", `${type}.arrow`))).rejects.toThrow(`a column has the type ${type},`);
});

test("a vector in rows does not close up around a null", async () => {
  await expect(read([{ id: 1, x: [1, null, 2] }], { attrs: { x: { type: "vector", size: 2 } } })).rejects.toThrow(
    /has 3 numbers/,
  );
});
