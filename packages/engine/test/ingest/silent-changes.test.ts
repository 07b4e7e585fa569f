import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { file } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";

const loadNodes = (content, options = {}) =>
  graph()
    .node("v", { source: file(content), ...options })
    .load();

const loadEdges = (content, options = {}, node = {}) =>
  graph()
    .node("v", node)
    .edge("e", { source: file(content), from: "v", to: "v", ...options })
    .load();

const verticesOf = async (g) => (await sample(g, 'V("v").batch(100000).alias("v")'))[0].v;

async function valuesOf(cell, type) {
  await using g = await loadNodes(`id,x\n1,"${cell}"\n`, { attrs: { x: type }, format: { decimal: "." } });
  return (await verticesOf(g)).attrs.x;
}

const vector = (size) => ({ type: "vector", size });

describe("a number", () => {
  test.each([
    ["(4.5)", "float", [-4.5]],
    ["(1,234.5)", "float", [-1234.5]],
    ["(4)", "int", [-4]],
    ["−4.5", "float", [-4.5]],
    ["−5e−1", "float", [-0.5]],
    ["1 234 567", "int", [1234567]],
    ["(4.5, 2)", vector(2), [4.5, 2]],
    ["(4.5,)", vector(1), [4.5]],
    ["[4.5]", vector(1), [4.5]],
  ])("%s as %j is %j", async (cell, type, values) => {
    expect(await valuesOf(cell, type)).toEqual(values);
  });

  test.each([
    ["(4.5)", vector(1), /"\(4\.5\)" may be a negative number/],
    ["1.5 ( 4.5 )", vector(2), /may be a negative number/],
    ["[1, (2)]", vector(2), /may be a negative number/],
    ["(-4.5)", "float", /not a number/],
    ["4.5-", "float", /minus sign before/],
    ["4.5- 1", vector(2), /minus sign before/],
    ["$4.50", "float", /Remove the "\$"/],
    ["($4.50)", "float", /Remove the "\$"/],
    ["4 €", "int", /Remove the "€"/],
    ["45%", "float", /Remove the "%"/],
    ["100\t200", "float", /not a number/],
    ["1,200 300", "float", /not a number/],
    ["1e999", "float", /too large/],
    ["1e999 1", vector(2), /too large/],
    ["1e19", "int", /not a 64-bit integer/],
  ])("%s as %j is refused", async (cell, type, message) => {
    await expect(valuesOf(cell, type)).rejects.toThrow(message);
  });
});

describe("an id", () => {
  test.each(["1,1.23E+15", "1.23457E+15,1", "x,1.23457e+06", "x,1e+15"])(
    "shortened by a spreadsheet is refused in %s",
    async (row) => {
      await expect(loadEdges(`a,b\n${row}\n`)).rejects.toThrow(/row 2.*may have lost digits/);
      await using declared = await loadEdges(`a,b\n${row}\n`, {}, { idType: "text" });
      expect((await verticesOf(declared)).ids).toEqual(row.split(","));
    },
  );

  test("shortened by a spreadsheet is refused in an update", async () => {
    await using g = await loadEdges("a,b\nx,y\n");
    await expect(g.update({ edges: { e: file("a,b\nx,1.23E+15\n") } })).rejects.toThrow(/row 2.*lost digits/);
  });

  test("that R writes in full as 1e+05 is kept, in an update too", async () => {
    await using g = await loadEdges("a,b\n99999,1e+05\n");
    await g.update({ edges: { e: [["1e+05", "1.2e+07"]] } });
    expect((await verticesOf(g)).ids).toEqual(["99999", "1e+05", "1.2e+07"]);
  });

  test("that JSON holds as a float keeps its digits", async () => {
    await using g = await loadNodes('{"id": 9007199254740993.0}\n');
    expect((await verticesOf(g)).ids).toEqual(["9007199254740993"]);
  });

  test.each(["NA", "null", "None", "nan", "\\N", "#N/A"])("%s is refused among integers", async (word) => {
    for (const rows of [`${word},1\n2,3`, `1,2\n3,${word}`])
      await expect(loadEdges(`a,b\n${rows}\n`)).rejects.toThrow(/looks like a missing value/);
    await expect(loadEdges('{"a": 1, "b": 2}\n{"a": 1, "b": NaN}\n')).rejects.toThrow(/row 2.*missing value/);
    await using g = await loadEdges(`a,b\n1,2\n3,${word}\n`, { unknownNodes: "skip", format: { missing: [word] } });
    expect(g.summary.edges.e).toMatchObject({ rows: 2, skipped: 1 });
    expect((await verticesOf(g)).ids).not.toContain(word);
  });

  test("NA is kept among text ids, with a note", async () => {
    await using g = await loadEdges("src,dst\nZA,NA\n");
    expect(g.summary.notes).toEqual([expect.stringMatching(/column "dst": "NA" was read as an id/)]);
    const { notes } = await g.update({ edges: { e: [{ src: "ZA", dst: "null" }] } });
    expect(notes).toEqual([expect.stringContaining('"null" was read as an id')]);
    expect((await verticesOf(g)).ids).toEqual(["ZA", "NA", "null"]);
  });

  test.each([
    ["NA", "ZA"],
    [999, 1],
  ])(
    "%s that format.missing lists is a vertex's id in its table, and empty at an edge's end",
    async (marker, other) => {
      const format = { missing: [String(marker)] };
      const node = { source: file(`id,x\n${other},${marker}\n${marker},2\n`), attrs: { x: "float" }, format };
      const edges = `src,dst\n${other},${marker}\n`;
      await using g = await loadEdges(edges, { format, unknownNodes: "skip" }, node);
      expect(await verticesOf(g)).toMatchObject({ ids: [other, marker], attrs: { x: [null, 2] } });
      expect(g.summary.notes).toContainEqual(
        expect.stringMatching(/"dst".*read as empty.*a vertex of "v" has this id/),
      );
      await g.update({ nodes: { v: file(`id,x\n${marker},3\n`) } });
      await expect(g.update({ edges: { e: file(edges) } })).rejects.toThrow(/which format.missing lists/);
      expect((await verticesOf(g)).attrs.x).toEqual([null, 3]);
      expect(g.schema.edges.e.count).toBe(0);
    },
  );

  test("that format.missing lists is not made a vertex by an edge", async () => {
    const format = { missing: ["NA"] };
    await expect(loadEdges("src,dst\nZA,NA\n", { format })).rejects.toThrow(/"NA", which format.missing lists/);
    await using g = await loadEdges("src,dst\nZA,BW\n", { format });
    await expect(g.update({ edges: { e: [["ZA", "NA"]] } })).rejects.toThrow(/which format.missing lists/);
  });

  test("that fails in a default column names the likelier one", async () => {
    await expect(loadNodes("colour,id\nred,1\nred,2\n")).rejects.toThrow(/row 3.*id "red".*set id to "id"/);
    await expect(loadNodes("colour,id\nred,1\n,2\n")).rejects.toThrow(/row 3.*empty.*set id to "id"/);
    await expect(loadEdges("n,src,dst\n7,1,1\n", {}, { source: file("id\n1\n") })).rejects.toThrow(/set src to "src"/);
  });
});

describe("two exports joined end to end", () => {
  const FIRST = "user,friend,since\nann,bob,x\n";
  const utf16 = (text) => iconv.encode(text, "utf-16le", { addBOM: true });

  test.each([
    [`${FIRST}user,friend,since\ncy,di,y\n`],
    [`\ufeff${FIRST}\ufeffuser,friend,since\ncy,di,y\n`],
    [`${FIRST}\ufeff"user","friend","since"\n"cy","di","y"\n`],
    [`${FIRST} User, Friend, Since\ncy,di,y\n`],
    [`${FIRST}since,user,friend\ny,cy,di\n`],
    [Buffer.concat([utf16(FIRST), utf16(FIRST)])],
  ])("are refused at the second header %#", async (content) => {
    const message = /row 3.*second header/;
    await expect(loadEdges(content)).rejects.toThrow(message);
    await expect(loadNodes(content)).rejects.toThrow(message);
    await using g = await loadEdges(FIRST);
    await expect(g.update({ edges: { e: file(content) } })).rejects.toThrow(message);
  });

  test.each(["1,2", '"1",2'])("as gzip files are read whole: %s", async (row) => {
    await using g = await loadEdges(Buffer.concat([gzipSync(`${row}\n`), gzipSync("2,3\n")]));
    expect(g.schema.edges.e.count).toBe(2);
  });

  test("a row that only starts like the header is data", async () => {
    const rows = range(5000).map((i) => `user,friend,${i}\n`);
    await using g = await loadEdges(FIRST + rows.join(""));
    expect(g.schema.edges.e.count).toBe(5001);
    await expect(loadEdges(FIRST + rows.join("") + FIRST)).rejects.toThrow(/row 5003.*second header/);
  });

  test("a row with the header's names in another order is kept if format.header is true", async () => {
    const content = "subject,object\ncat,dog\nobject,subject\n";
    const declared = { src: "subject", dst: "object", format: { header: true } };
    await expect(loadEdges(content, { ...declared, format: {} })).rejects.toThrow(/set format.header to true/);
    await using g = await loadEdges(content, declared);
    expect([g.schema.edges.e.count, g.summary.notes]).toEqual([2, [expect.stringMatching(/row 3.*read as data/)]]);
    await expect(loadEdges(content + content, declared)).rejects.toThrow(/row 4.*second header/);
  });

  test("the only column may hold its own name, unless its ids are integers", async () => {
    await using g = await loadNodes("id\nen\nid\n");
    expect((await verticesOf(g)).ids).toEqual(["en", "id"]);
    await expect(loadNodes("id\n1\nid\n2\n")).rejects.toThrow(/row 3.*second header/);
  });

  test("a row that equals a doubtful header is kept, with a note", async () => {
    await using g = await loadNodes("word\nthe\nword\n", { id: "word" });
    expect((await verticesOf(g)).ids).toEqual(["the", "word"]);
    expect(g.summary.notes).toEqual([expect.stringMatching(/row 3.*second header.*read as data/)]);
  });

  test.each(["1,2\n\ufeff2,3\n", '"1","2"\n\ufeff"2","3"\n', '{"a":1,"b":2}\n\ufeff{"a":2,"b":3}\n'])(
    "without headers are one table: %j",
    async (content) => {
      await using g = await loadEdges(content);
      expect((await verticesOf(g)).ids).toEqual([1, 2, 3]);
    },
  );
});

test("a first row that lacks only its number is not taken for a header in silence", async () => {
  await using g = await loadEdges("ann,bob,NA\ncy,di,3\n");
  expect(g.summary.notes).toEqual([expect.stringContaining("was taken as a header")]);
});

test("a quoted cell that starts like a comment is data", async () => {
  await using g = await loadNodes('# tags\nid,n\n"# 1",1\n# not, data\nb,2\n');
  expect((await verticesOf(g)).ids).toEqual(["# 1", "b"]);
});

test("a header among JSON arrays is refused", async () => {
  await expect(loadEdges('[["src", "dst"], [1, 2]]')).rejects.toThrow(/first row looks like a header/);
});

test("a total among text ids, and accents that are separate characters, are noted", async () => {
  await using g = await loadNodes("id,city\nZoe\u0308,Sa\u0303o\nZo\u00eb,S\u00e3o\nTotal,\n", {
    attrs: { city: "string" },
  });
  expect(g.schema.nodes.v.count).toBe(3);
  expect(g.summary.notes).toEqual([
    expect.stringMatching(/column "id" has text with accents as separate characters/),
    expect.stringContaining("not as a row of totals"),
    expect.stringMatching(/city has text with accents as separate characters/),
  ]);
});
