import { graph } from "@hopgraph/engine";
import { describe, expect, test } from "vitest";
import { file } from "../../../../test/support/files.ts";
import { sample } from "../../../../test/support/graphs.ts";

const Y = { column: "y", type: "number" } as const;
const NONE = Number.NaN;

async function read(source, label: object = Y) {
  await using g = await graph()
    .node("v", { source, label: label as never })
    .load();
  for await (const batch of g.dataset(g.V("v").batch(99).alias("v").values(), { workers: 0 })) {
    const { numberLabel, label: classes, attrs } = batch.get("v");
    expect([classes, attrs, g.schema.nodes.v.label, g.schema.nodes.v.attrs]).toEqual([undefined, {}, undefined, {}]);
    return { values: [...(numberLabel?.values ?? [])], size: numberLabel?.size, ...g.schema.nodes.v.numberLabel };
  }
}

const cells = (...texts: string[]) => file(`id,y\n${texts.map((text, id) => `${id},"${text}"\n`).join("")}`);

describe("a label of numbers", () => {
  test("keeps every digit, and takes empty cells and markers as missing", async () => {
    expect(
      await read(cells("123456789.12", "", "NA", "-1", "1e-3", "null", "-999"), { ...Y, missing: [-999] }),
    ).toEqual({
      values: [123456789.12, NONE, NONE, -1, 0.001, NONE, NONE],
      size: 1,
      columns: ["y"],
      count: 3,
    });
  });

  test("takes a column for each target, of which a row may lack some", async () => {
    const source = file("id,a,b\n1,1.5,2\n2,,3\n3,,\n");
    expect(await read(source, { columns: ["a", "b"], type: "number" })).toEqual({
      values: [1.5, 2, NONE, 3, NONE, NONE],
      size: 2,
      columns: ["a", "b"],
      count: 2,
    });
  });

  test.each([
    ["brackets", () => cells("", "[1.5, 2]", "[null, 4]")],
    ["spaces", () => cells("NA", "1.5 2", "NaN 4")],
    ["bars", () => cells("[]", "1.5|2", "nan|4")],
    ["arrays", () => [null, [1.5, 2], [null, 4]].map((y, id) => ({ id, y }))],
  ])("takes a list in a cell: %s", async (_, source) => {
    const values = [NONE, NONE, 1.5, 2, NONE, 4];
    expect(await read(source())).toEqual({ values, size: 2, columns: ["y_0", "y_1"], count: 2 });
  });

  test.each(["1||3", "|5|6", "[1, , 3]", "[,5,6]"])(
    "does not move the targets after an empty place: %s",
    async (text) => {
      await expect(read(cells(text))).rejects.toThrow(/row 2, column "y": .* has an empty place/);
    },
  );

  test("takes an empty place between delimiters as missing", async () => {
    expect((await read(cells("1||3", "|5|6"), { ...Y, delimiter: "|" }))?.values).toEqual([1, NONE, 3, NONE, 5, 6]);
  });

  test("reads decimal commas and thousands as one number", async () => {
    expect((await read(file("id;y\n1;1,5\n2;1 234,25\n3;(2,5)\n")))?.values).toEqual([1.5, 1234.25, -2.5]);
  });

  test.each([
    ["high", /"high" is not a number/],
    ["12 kg", /"12 kg" is not a number/],
    ["inf", /not a finite number/],
    ["-Infinity", /not a finite number/],
    ["1e999", /too large/],
    ["1e39", /too large/],
    ["[1, 2]", /2 numbers here, but the label has 1/],
  ])("refuses %s, with its place", async (text, problem) => {
    const error = await read(cells("1.5", text)).catch((own) => own);
    expect(error.message).toMatch(problem);
    expect(error.message).toMatch(/\.csv, row 3, column "y"/);
  });

  test("refuses the options of classes, and a plain label stays classes", async () => {
    await expect(read(cells("1"), { ...Y, flags: true })).rejects.toThrow(/"flags" is for classes/);
    await using g = await graph()
      .node("v", { source: cells("1", "0"), label: { column: "y", type: "class" } })
      .load();
    expect([g.schema.nodes.v.label?.classes, g.schema.nodes.v.numberLabel]).toEqual([[0, 1], undefined]);
  });

  test("comes with edges, hops and subgraphs, whatever is selected, and is NaN in a masked slot", async () => {
    await using g = await graph()
      .node("v", { source: file("id,y,x\n1,0.5,7\n2,-1,8\n"), label: Y, attrs: { x: "float" } })
      .edge("e", { source: file("s,d,y\n1,2,4.5\n"), from: "v", to: "v", label: Y })
      .load();
    const hops = g.V("v").batch(2).outE("e").sample(1).by("random").alias("e").inV().select().alias("n");
    for await (const batch of g.dataset(hops.values(), { workers: 0 })) {
      expect([...(batch.get("e").numberLabel?.values ?? [])]).toEqual([4.5, NONE]);
      expect([...(batch.get("n").numberLabel?.values ?? [])]).toEqual([-1, NONE]);
      expect(batch.get("n").toArrow().getChild("label")?.toJSON()).toEqual([-1, null]);
    }
    for await (const batch of g.dataset(g.parse('V("v").batch(2).subgraph("e", [2]).alias("s")'), { workers: 0 })) {
      const { numberLabel, edges } = batch.get("s");
      expect([...(numberLabel?.values ?? [])]).toEqual([0.5, -1]);
      expect(Object.values(edges).map((own) => [...(own.numberLabel?.values ?? [])])).toEqual([[4.5]]);
    }
    const [{ v }] = await sample(g, 'V("v").has("label", lt(0)).batch(9).alias("v")');
    expect([v.ids, v.label]).toEqual([[2], [-1]]);
  });
});
