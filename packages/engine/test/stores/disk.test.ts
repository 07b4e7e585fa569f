import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { graph, openGraph } from "@hopgraph/engine";
import { describe, expect, it } from "vitest";
import { communities } from "../../../../test/support/communities.ts";
import { folder } from "../../../../test/support/files.ts";
import { range, sample, shop, simpleGraph } from "../../../../test/support/graphs.ts";
import { hopgraph, script } from "../../../../test/support/processes.ts";
import { changingModel, expectSameGraph } from "./follows-updates.ts";

const SMALL = { memory: "64KiB" };

async function stored(loading, options) {
  const [place, g] = [folder(), await loading];
  await g.save(place, options);
  await g.close();
  return place;
}

describe("a folder that is sampled in place", () => {
  it.each([1, 2, 3])(
    "has the updates in its log, and follows its writer through compactions (seed %i)",
    async (seed) => {
      const { model, next } = changingModel(seed);
      const place = await stored(model.load());
      await using writer = await openGraph(place);
      await using g = await openGraph(place, SMALL);
      const [first, firstAfresh] = [g.pin(), await model.load()];
      for (let round = 0; round < 5; round++) {
        for (let i = 0; i < 3; i++) await writer.update(next());
        if (round === 2) await writer.compact();
        await g.refresh();
        expect(g.version).toBe(model.version);
        expect(g.stampAt(g.version)).toBe(writer.stampAt(g.version));
        await expectSameGraph(g, await model.load(), { workers: round === 4 ? 1 : 0 });
      }
      await using reopened = await openGraph(place, SMALL);
      await expectSameGraph(reopened, await model.load());
      await expectSameGraph(first, firstAfresh);
    },
  );

  it.runIf(process.platform === "linux")("closes the files of versions that nobody reads any more", async () => {
    const code = `import { readdirSync } from "node:fs";
      import { setTimeout } from "node:timers/promises";
      import { openGraph } from "hopgraph";
      const [writer, g] = [await openGraph(process.env.GRAPH), await openGraph(process.env.GRAPH, { memory: "1MB" })];
      const counts = [];
      for (let round = 0; round < 8; round++) {
        await writer.update({ edges: { follows: [{ src: 70, dst: 10 }] } });
        await writer.compact();
        await g.refresh();
        gc();
        await setTimeout(20);
        counts.push(readdirSync("/proc/self/fd").length);
      }
      console.log(counts[7] - counts[1], String(await g.degrees("follows", [70])));`;
    const { stdout } = script(code, ["--expose-gc"], { env: { ...process.env, GRAPH: await stored(shop()) } });
    const [gained, degree] = stdout.split(" ").map(Number);
    expect(degree).toBe(8);
    // Each round opens three files.
    expect(gained).toBeLessThan(9);
  });

  it("reads across record batches", async () => {
    const size = 2048;
    const rows = range(4200).map((id) => ({ id: `v${id}`, x: id % 97 === 0 ? null : new Float32Array(size).fill(id) }));
    const edges = range(4200).map((id) => ({ src: `v${id}`, dst: `v${(id * 31) % 4200}` }));
    const memory = await graph()
      .node("v", { source: rows, attrs: { x: { type: "vector", size } } })
      .edge("e", { source: edges, from: "v", to: "v" })
      .load();
    const place = folder();
    await memory.save(place);
    await using g = await openGraph(place, SMALL);
    const ids = [...range(30).map((i) => `v${2030 + i}`), "v4199", "v97", "v0", "v4171"];
    const text = `g.V("v", {ids: ${JSON.stringify(ids)}}).alias("s").outV("e").sample("all").alias("n")`;
    expect(await sample(g, text)).toEqual(await sample(memory, text));
  });

  it("reads no rows when it opens, and says that a file is damaged when it meets one", async () => {
    const place = await stored(
      simpleGraph(
        50,
        range(50).map((id) => [id, (id + 1) % 50]),
      ),
    );
    const file = join(
      place,
      readdirSync(place).find((name) => name.startsWith("adjacency-e-out")),
    );
    const bytes = readFileSync(file);
    const offsets = Buffer.from(Int32Array.from(range(51)).buffer);
    writeFileSync(file, bytes.fill(0x7f, bytes.indexOf(offsets), bytes.indexOf(offsets) + offsets.length));
    await using g = await openGraph(place, SMALL);
    expect(g.schema.edges.e.count).toBe(50);
    await expect(sample(g, 'g.V("v").outV("e").sample(1).alias("n")')).rejects.toThrow(/adjacency-e-out.*damaged/);
  });

  it("says that another graph has taken its place, and goes on with its own", async () => {
    const place = await stored(shop());
    await using g = await openGraph(place, SMALL);
    await (await simpleGraph(2, [[0, 1]])).save(place, { replace: true });
    await expect(g.refresh()).rejects.toThrow(/another graph has taken/);
    expect((await sample(g, 'g.V("user").alias("u")'))[0].u.ids).toEqual([40, 70, 10]);
  });

  it("refuses a budget that is no size, and one for a manifest", async () => {
    const place = await stored(shop());
    for (const memory of [512, "lots", "-1GB", Number.NaN])
      await expect(openGraph(place, { memory })).rejects.toThrow(/"memory" must be/);
    await expect(openGraph(communities(9), SMALL)).rejects.toThrow(/Store the graph first/);
  });

  it("is imported in a locality order, which info reports and which changes no id", async () => {
    const side = 100;
    const idOf = (x, y) => ((x * side + y) * 7919) % (side * side);
    const cells = range(side).flatMap((x) =>
      range(side - 1).flatMap((y) => [
        [idOf(x, y), idOf(x, y + 1)],
        [idOf(y, x), idOf(y + 1, x)],
      ]),
    );
    const [given, ordered] = [await stored(simpleGraph(side * side, cells, { directed: false })), folder()];
    expect(hopgraph("import", given, "--to", ordered, "--order", "partition").status).toBe(0);
    const [before, after] = [given, ordered].map(
      (place) => JSON.parse(hopgraph("info", place, "--memory", "1MB", "--json").stdout).edges.e.locality,
    );
    expect(before.edgesInBlock).toBeLessThan(0.1);
    expect(after.edgesInBlock).toBeGreaterThan(0.8);
    expect(after.blocksPerNeighbourhood).toBeLessThan(before.blocksPerNeighbourhood / 2);
    const text = 'g.V("v", {ids: [5, 77, 9000]}).alias("s").outV("e").sample("all").alias("n")';
    await using inPlace = await openGraph(ordered, SMALL);
    await using original = await openGraph(given);
    expect(await sample(inPlace, text)).toEqual(await sample(original, text));
    await expect(original.save(given, { order: "degree", replace: true })).rejects.toThrow(/its own folder/);
  });
});
